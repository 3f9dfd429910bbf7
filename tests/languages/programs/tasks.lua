local function depth(n)
  return n == 0 and 0 or depth(n - 1) + 1
end

local task = io.read()
if task == "hello" then
  print("hello")
elseif task == "deep" then
  print(depth(200000))
elseif task == "hog" then
  print(#string.rep("x", 600000000))
else
  error(task)
end
