-- Stresses the dispatch loop of a bytecode interpreter, with its stack and variables in arrays.
local ffi = require("ffi")

local size = 720720
local PUSH, LOAD, STORE, ADD, MUL, REM, LESS, JUMP, UNLESS, HALT = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9

-- An instruction is an operation and one operand. The variables are n, i, a, b and total.
local program = {
  -- while i < n
  LOAD, 1, LOAD, 0, LESS, 0, UNLESS, 60,
  -- a = i; b = n
  LOAD, 1, STORE, 2, LOAD, 0, STORE, 3,
  -- while b != 0
  LOAD, 3, UNLESS, 34,
  -- a, b = b, a % b
  LOAD, 3, LOAD, 2, LOAD, 3, REM, 0, STORE, 3, STORE, 2, JUMP, 16,
  -- total = (total * 3 + a) % 1000003
  LOAD, 4, PUSH, 3, MUL, 0, LOAD, 2, ADD, 0, PUSH, 1000003, REM, 0, STORE, 4,
  -- i = i + 1
  LOAD, 1, PUSH, 1, ADD, 0, STORE, 1, JUMP, 0,
  -- return total
  LOAD, 4, HALT, 0,
}

local function execute(code, variables, stack)
  local pc, top = 0, -1
  while true do
    local operation, operand = code[pc], code[pc + 1]
    pc = pc + 2
    if operation == PUSH then top = top + 1; stack[top] = operand
    elseif operation == LOAD then top = top + 1; stack[top] = variables[operand]
    elseif operation == STORE then variables[operand] = stack[top]; top = top - 1
    elseif operation == ADD then top = top - 1; stack[top] = stack[top] + stack[top + 1]
    elseif operation == MUL then top = top - 1; stack[top] = stack[top] * stack[top + 1]
    elseif operation == REM then top = top - 1; stack[top] = stack[top] % stack[top + 1]
    elseif operation == LESS then top = top - 1; stack[top] = stack[top] < stack[top + 1] and 1 or 0
    elseif operation == JUMP then pc = operand
    elseif operation == UNLESS then
      if stack[top] == 0 then pc = operand end
      top = top - 1
    elseif operation == HALT then return stack[top]
    end
  end
end

local function numbers(items) return ffi.new("int32_t[?]", #items, items) end
print(execute(numbers(program), numbers({ size, 1, 0, 0, 0 }), ffi.new("int32_t[?]", 16)))
