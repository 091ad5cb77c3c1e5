-- Stresses a tokenizer: unpredictable branches on chars, short inner loops, and looking up keywords.
local buffer = require("string.buffer")

local size = 500000
local rounds = 25
local pieces = {
  "let ", "in ", "if ", "else ", "def ", "index ", "x ", "total_2 ", "define ", "0 ", "42 ", "65535 ",
  "+ ", "<= ", "== ", "(", ")", ", ", "\"some text\" ", "# a comment\n", "\n    ",
}
-- Strings are interned, so a table is the natural way to look one up.
local keywords = { ["let"] = 0, ["in"] = 1, ["if"] = 2, ["else"] = 3, ["def"] = 4 }
local KEYWORD, NAME, NUMBER, STRING, SYMBOL = 1, 2, 3, 4, 5
local BREAK, BLANK, QUOTE, HASH, ZERO, EQUALS = 10, 32, 34, 35, 48, 61

local byte, sub = string.byte, string.sub

local function generate(seed)
  local text = buffer.new()
  for _ = 1, size do
    seed = seed * 2009 % 1000003
    text:put(pieces[seed % #pieces + 1])
  end
  return text:put("\n"):tostring()
end

local function is_digit(c) return c >= ZERO and c <= ZERO + 9 end
local function is_letter(c) return (c >= 97 and c <= 122) or c == 95 end
local function mix(sum, kind, value) return (sum * 31 + kind * 7 + value) % 999983 end

-- The text ends with a line break, so no token runs off its end.
local function checksum(text, sum)
  local i = 1
  while i <= #text do
    local first, c = i, byte(text, i)
    i = i + 1
    if is_letter(c) then
      while is_letter(byte(text, i)) or is_digit(byte(text, i)) do i = i + 1 end
      local k = keywords[sub(text, first, i - 1)]
      sum = k and mix(sum, KEYWORD, k) or mix(sum, NAME, i - first)
    elseif is_digit(c) then
      local value = c - ZERO
      while is_digit(byte(text, i)) do value, i = value * 10 + byte(text, i) - ZERO, i + 1 end
      sum = mix(sum, NUMBER, value)
    elseif c == QUOTE then
      while byte(text, i) ~= QUOTE do i = i + 1 end
      sum, i = mix(sum, STRING, i - first), i + 1
    elseif c == HASH then
      while byte(text, i) ~= BREAK do i = i + 1 end
    elseif c ~= BLANK and c ~= BREAK then
      if byte(text, i) == EQUALS then i = i + 1 end
      sum = mix(sum, SYMBOL, c)
    end
  end
  return sum
end

local text, sum = generate(1), 0
for _ = 1, rounds do sum = checksum(text, sum) end
print(sum)
