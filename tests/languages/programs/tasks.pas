program Tasks;
uses Math;

function Depth(n: longint): longint;
begin
  if n = 0 then Depth := 0 else Depth := Max(Depth(n - 1), 0) + 1
end;

var
  task: string;
  block: array of byte;
begin
  readln(task);
  if task = 'hello' then writeln('hello')
  else if task = 'deep' then writeln(Depth(200000))
  else if task = 'hog' then
  begin
    SetLength(block, 600000000);
    FillChar(block[0], Length(block), 1)
  end
  else writeln(1 div Length(block))
end.
