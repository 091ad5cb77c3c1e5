// Stresses a tokenizer: unpredictable branches on chars, short inner loops, and looking up keywords.
"use strict";

const size = 500000;
const rounds = 25;
const pieces = [
  "let ", "in ", "if ", "else ", "def ", "index ", "x ", "total_2 ", "define ", "0 ", "42 ", "65535 ",
  "+ ", "<= ", "== ", "(", ")", ", ", "\"some text\" ", "# a comment\n", "\n    ",
];
const keywords = ["let", "in", "if", "else", "def"];
const KEYWORD = 1, NAME = 2, NUMBER = 3, STRING = 4, SYMBOL = 5;
const BREAK = 10, BLANK = 32, QUOTE = 34, HASH = 35, ZERO = 48, EQUALS = 61;

function generate(seed) {
  const parts = [];
  for (let i = 0; i < size; i++) {
    seed = (seed * 2009) % 1000003;
    parts.push(pieces[seed % pieces.length]);
  }
  parts.push("\n");
  return parts.join("");
}

const isDigit = (c) => c >= ZERO && c <= ZERO + 9;
const isLetter = (c) => (c >= 97 && c <= 122) || c === 95;
const mix = (sum, kind, value) => (sum * 31 + kind * 7 + value) % 999983;

// The text ends with a line break, so no token runs off its end.
function checksum(text, sum) {
  for (let i = 0; i < text.length; ) {
    const first = i, c = text.charCodeAt(i++);
    if (c === BLANK || c === BREAK) continue;
    if (isLetter(c)) {
      while (isLetter(text.charCodeAt(i)) || isDigit(text.charCodeAt(i))) i++;
      const k = keywords.indexOf(text.slice(first, i));
      sum = k < 0 ? mix(sum, NAME, i - first) : mix(sum, KEYWORD, k);
    } else if (isDigit(c)) {
      let value = c - ZERO;
      while (isDigit(text.charCodeAt(i))) value = value * 10 + text.charCodeAt(i++) - ZERO;
      sum = mix(sum, NUMBER, value);
    } else if (c === QUOTE) {
      while (text.charCodeAt(i) !== QUOTE) i++;
      sum = mix(sum, STRING, i++ - first);
    } else if (c === HASH) {
      while (text.charCodeAt(i) !== BREAK) i++;
    } else {
      if (text.charCodeAt(i) === EQUALS) i++;
      sum = mix(sum, SYMBOL, c);
    }
  }
  return sum;
}

const text = generate(1);
let sum = 0;
for (let round = 1; round <= rounds; round++) sum = checksum(text, sum);
console.log(String(sum));
