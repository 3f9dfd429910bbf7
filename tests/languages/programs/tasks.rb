require "set"

def depth(n)
  n.zero? ? 0 : depth(n - 1) + 1
end

case task = gets.chomp
when "hello" then puts Thread.new { "hello" }.value
when "deep" then puts depth(200_000)
when "hog" then puts Array.new(60_000) { |i| Array.new(1250, i) }.size
else raise ArgumentError, task
end
