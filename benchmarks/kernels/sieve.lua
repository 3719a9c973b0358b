local n, limit, flags, count = io.read("*n"), 100000, {}, 0
for _ = 1, n do
  for i = 1, limit do flags[i] = true end
  for i = 2, limit - 1 do
    if flags[i] then
      count = count + 1
      for j = i + i, limit - 1, i do flags[j] = false end
    end
  end
end
io.write(count)
