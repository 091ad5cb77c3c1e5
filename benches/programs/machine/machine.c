// Stresses the dispatch loop of a bytecode interpreter, with its stack and variables in arrays.
#include <inttypes.h>
#include <stdio.h>

static volatile int64_t size = 720720;
enum { PUSH, LOAD, STORE, ADD, MUL, REM, LESS, JUMP, UNLESS, HALT };

// An instruction is an operation and one operand. The variables are n, i, a, b and total.
static const int64_t program[] = {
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
};

static int64_t execute(const int64_t *code, int64_t *variables, int64_t *stack) {
  for (int64_t pc = 0, top = -1;;) {
    int64_t operation = code[pc], operand = code[pc + 1];
    pc += 2;
    switch (operation) {
      case PUSH: stack[++top] = operand; break;
      case LOAD: stack[++top] = variables[operand]; break;
      case STORE: variables[operand] = stack[top--]; break;
      case ADD: top--; stack[top] += stack[top + 1]; break;
      case MUL: top--; stack[top] *= stack[top + 1]; break;
      case REM: top--; stack[top] %= stack[top + 1]; break;
      case LESS: top--; stack[top] = stack[top] < stack[top + 1]; break;
      case JUMP: pc = operand; break;
      case UNLESS: if (stack[top--] == 0) pc = operand; break;
      case HALT: return stack[top];
    }
  }
}

int main(void) {
  int64_t variables[] = {size, 1, 0, 0, 0}, stack[16] = {0};
  printf("%" PRId64 "\n", execute(program, variables, stack));
  return 0;
}
