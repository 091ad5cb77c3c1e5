// Stresses a table of rows whose width depends on the data, filled from the row above and then traced back.
"use strict";

const size = 150;
const rounds = 500;

function randomArray(seed) {
  const items = new Int32Array(size);
  for (let i = 0; i < size; i++) {
    seed = (seed * 2009) % 1000003;
    items[i] = (seed % 100) + 1;
  }
  return items;
}

const weights = randomArray(777);
const capacity = weights.reduce((sum, weight) => sum + weight) >> 1;
// best[i][room] is the most value that the first i items can give in that much room.
const best = Array.from({ length: size + 1 }, () => new Int32Array(capacity + 1));

function fillRow(above, row, weight, value) {
  for (let room = 0; room <= capacity; room++) {
    row[room] = Math.max(above[room], room < weight ? 0 : above[room - weight] + value);
  }
}

let sum = 0;
for (let round = 1; round <= rounds; round++) {
  const values = randomArray(round);
  for (let i = 0; i < size; i++) fillRow(best[i], best[i + 1], weights[i], values[i]);
  sum += best[size][capacity];
  for (let i = size, room = capacity; i > 0; i--) {
    if (best[i][room] === best[i - 1][room]) continue;
    room -= weights[i - 1];
    sum = (sum * 31 + i) % 999983;
  }
}
console.log(String(sum));
