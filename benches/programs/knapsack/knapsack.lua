-- Stresses a table of rows whose width depends on the data, filled from the row above and then traced back.
local ffi = require("ffi")

local size = 150
local rounds = 500

local max = math.max

local function random_array(seed)
  local items = ffi.new("int32_t[?]", size)
  for i = 0, size - 1 do
    seed = seed * 2009 % 1000003
    items[i] = seed % 100 + 1
  end
  return items
end

local function fill_row(above, row, capacity, weight, value)
  for room = 0, capacity do
    row[room] = max(above[room], room < weight and 0 or above[room - weight] + value)
  end
end

local weights, total = random_array(777), 0
for i = 0, size - 1 do total = total + weights[i] end
local capacity = math.floor(total / 2)
-- best[i][room] is the most value that the first i items can give in that much room.
local best = {}
for i = 0, size do best[i] = ffi.new("int32_t[?]", capacity + 1) end

local sum = 0
for round = 1, rounds do
  local values = random_array(round)
  for i = 0, size - 1 do fill_row(best[i], best[i + 1], capacity, weights[i], values[i]) end
  sum = sum + best[size][capacity]
  local room = capacity
  for i = size, 1, -1 do
    if best[i][room] ~= best[i - 1][room] then
      room = room - weights[i - 1]
      sum = (sum * 31 + i) % 999983
    end
  end
end
print(sum)
