local total = 0
for _ = 1, io.read("*n") do
  local line = ""
  for i = 0, 99 do line = line .. i .. "," end
  total = total + #line
end
io.write(total)
