-- Stresses a binary heap and scattered reads, in Dijkstra's shortest paths over a hilly grid.
local ffi = require("ffi")

local size = 1200
local cells, far = size * size, 1000000000

local heights, distances = ffi.new("int32_t[?]", cells), ffi.new("int32_t[?]", cells, far)
-- The heap is two arrays, of distances and of their cells.
local keys, places = ffi.new("int32_t[?]", cells), ffi.new("int32_t[?]", cells)

local function sift_up(i, key, place)
  while i > 0 do
    local parent = bit.rshift(i - 1, 1)
    if keys[parent] <= key then break end
    keys[i], places[i] = keys[parent], places[parent]
    i = parent
  end
  keys[i], places[i] = key, place
end

local function sift_down(count, key, place)
  local i = 0
  while 2 * i + 1 < count do
    local child = 2 * i + 1
    if child + 1 < count and keys[child + 1] < keys[child] then child = child + 1 end
    if key <= keys[child] then break end
    keys[i], places[i] = keys[child], places[child]
    i = child
  end
  keys[i], places[i] = key, place
end

local function relax(from, to, count)
  local distance = distances[from] + 1 + math.abs(heights[to] - heights[from])
  if distance >= distances[to] then return count end
  distances[to] = distance
  sift_up(count, distance, to)
  return count + 1
end

local seed = 1
for i = 0, cells - 1 do
  seed = seed * 2009 % 1000003
  heights[i] = seed % 100
end

distances[0] = 0
local count = 1
while count > 0 do
  local key, cell = keys[0], places[0]
  count = count - 1
  sift_down(count, keys[count], places[count])
  if key <= distances[cell] then
    local column = cell % size
    if column > 0 then count = relax(cell, cell - 1, count) end
    if column < size - 1 then count = relax(cell, cell + 1, count) end
    if cell >= size then count = relax(cell, cell - size, count) end
    if cell < cells - size then count = relax(cell, cell + size, count) end
  end
end

local sum = 0
for i = 0, cells - 1 do sum = (sum * 31 + distances[i]) % 999983 end
print(sum)
