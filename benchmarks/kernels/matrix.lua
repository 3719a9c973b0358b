local n, size, a, b, c, total = io.read("*n"), 100, {}, {}, {}, 0
for i = 0, size * size - 1 do
  a[i + 1], b[i + 1], c[i + 1] = i % 7 * 0.125, i % 5 * 1.0, 0.0
end
for _ = 1, n do
  for i = 0, size - 1 do
    local row = i * size + 1
    for j = 0, size - 1 do
      local sum, column = 0.0, j + 1
      for k = 0, size - 1 do sum = sum + a[row + k] * b[k * size + column] end
      c[row + j] = sum
    end
    total = total + c[row + i]
  end
end
io.write(string.format("%.15g", total))
