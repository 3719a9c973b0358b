local total = 0
for _ = 1, io.read("*n") do
  for row = 0, 199 do
    local imaginary = row * 0.01 - 1
    for column = 0, 199 do
      local real, x, y, count = column * 0.01 - 1.5, 0.0, 0.0, 0
      repeat
        local xx, yy = x * x, y * y
        if xx + yy > 4 then break end
        x, y = xx - yy + real, x * y * 2 + imaginary
        count = count + 1
      until count >= 100
      total = total + count
    end
  end
end
io.write(total)
