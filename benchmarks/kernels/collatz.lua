-- LuaJIT has no `//`, so each Lua gets its own quickest way to halve.
local source = [[
local total = 0
for _ = 1, io.read("*n") do
  for start = 1, 99999 do
    local x = start
    while x ~= 1 do
      total = total + 1
      if x % 2 == 0 then x = x OVER 2 else x = 3 * x + 1 end
    end
  end
end
io.write(total)
]]
load((source:gsub("OVER", jit and "/" or "//")))()
