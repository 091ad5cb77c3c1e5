// Stresses a binary heap and scattered reads, in Dijkstra's shortest paths over a hilly grid.
"use strict";

const size = 1200;
const cells = size * size;
const far = 1000000000;

const heights = new Int32Array(cells);
const distances = new Int32Array(cells).fill(far);
// The heap is two arrays, of distances and of their cells.
const keys = new Int32Array(cells);
const places = new Int32Array(cells);

function randomise(seed) {
  for (let i = 0; i < cells; i++) {
    seed = (seed * 2009) % 1000003;
    heights[i] = seed % 100;
  }
}

function put(i, key, place) {
  keys[i] = key;
  places[i] = place;
}

function siftUp(i, key, place) {
  while (i > 0) {
    const parent = (i - 1) >> 1;
    if (keys[parent] <= key) break;
    put(i, keys[parent], places[parent]);
    i = parent;
  }
  put(i, key, place);
}

function siftDown(count, key, place) {
  let i = 0;
  for (let child; (child = 2 * i + 1) < count; i = child) {
    if (child + 1 < count && keys[child + 1] < keys[child]) child++;
    if (key <= keys[child]) break;
    put(i, keys[child], places[child]);
  }
  put(i, key, place);
}

function relax(from, to, count) {
  const distance = distances[from] + 1 + Math.abs(heights[to] - heights[from]);
  if (distance >= distances[to]) return count;
  distances[to] = distance;
  siftUp(count, distance, to);
  return count + 1;
}

function search() {
  distances[0] = 0;
  for (let count = 1; count > 0; ) {
    const key = keys[0], cell = places[0];
    count--;
    siftDown(count, keys[count], places[count]);
    if (key > distances[cell]) continue;
    const column = cell % size;
    if (column > 0) count = relax(cell, cell - 1, count);
    if (column < size - 1) count = relax(cell, cell + 1, count);
    if (cell >= size) count = relax(cell, cell - size, count);
    if (cell < cells - size) count = relax(cell, cell + size, count);
  }
}

randomise(1);
search();
console.log(String(distances.reduce((sum, distance) => (sum * 31 + distance) % 999983, 0)));
