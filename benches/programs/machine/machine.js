// Stresses the dispatch loop of a bytecode interpreter, with its stack and variables in arrays.
"use strict";

const size = 720720;
const PUSH = 0, LOAD = 1, STORE = 2, ADD = 3, MUL = 4, REM = 5, LESS = 6, JUMP = 7, UNLESS = 8, HALT = 9;

// An instruction is an operation and one operand. The variables are n, i, a, b and total.
const program = Int32Array.of(
  // while i < n
  LOAD, 1, LOAD, 0, LESS, 0, UNLESS, 60,
  // a = i; b = n
  LOAD, 1, STORE, 2, LOAD, 0, STORE, 3,
  // while b != 0
  LOAD, 3, UNLESS, 34,
  // a, b = b, a % b
  LOAD, 3, LOAD, 2, LOAD, 3, REM, 0, STORE, 3, STORE, 2, JUMP, 16,
  // total = (total * 3 + a) % 1000003
  LOAD, 4, PUSH, 3, MUL, 0, LOAD, 2, ADD, 0, PUSH, 1000003, REM, 0, STORE, 4,
  // i = i + 1
  LOAD, 1, PUSH, 1, ADD, 0, STORE, 1, JUMP, 0,
  // return total
  LOAD, 4, HALT, 0,
);

function execute(code, variables, stack) {
  for (let pc = 0, top = -1; ; ) {
    const operation = code[pc], operand = code[pc + 1];
    pc += 2;
    switch (operation) {
      case PUSH: stack[++top] = operand; break;
      case LOAD: stack[++top] = variables[operand]; break;
      case STORE: variables[operand] = stack[top--]; break;
      case ADD: top--; stack[top] += stack[top + 1]; break;
      case MUL: top--; stack[top] *= stack[top + 1]; break;
      case REM: top--; stack[top] %= stack[top + 1]; break;
      case LESS: top--; stack[top] = stack[top] < stack[top + 1] ? 1 : 0; break;
      case JUMP: pc = operand; break;
      case UNLESS: if (stack[top--] === 0) pc = operand; break;
      case HALT: return stack[top];
    }
  }
}

console.log(String(execute(program, Int32Array.of(size, 1, 0, 0, 0), new Int32Array(16))));
