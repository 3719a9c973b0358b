local a, seed, total = {}, 1, 0
local function sort(low, high)
  if low >= high then return end
  local pivot, i, j = a[math.floor((low + high) / 2)], low, high
  repeat
    while a[i] < pivot do i = i + 1 end
    while a[j] > pivot do j = j - 1 end
    if i <= j then
      a[i], a[j] = a[j], a[i]
      i, j = i + 1, j - 1
    end
  until i > j
  sort(low, j)
  sort(i, high)
end
for _ = 1, io.read("*n") do
  for i = 1, 50000 do
    seed = (seed * 75 + 74) % 65537
    a[i] = seed
  end
  sort(1, 50000)
  total = total + a[25001]
end
io.write(total)
