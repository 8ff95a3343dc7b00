--- hj.series: a snapshot function that writes a time series for ParaView.
--- The writer makes the .pvd for the first snapshot. Later ones are added in place, since writing the whole
--- list each time would cost the square of their number.
local names = require "hjlab.names"
local native = require "hjlab.native"
local team = require "hjlab.team"

--- How writer.pvd ends a file.
local ENDING = "</Collection>\n</VTKFile>\n"

--- The line of a .pvd for one snapshot.
---@param name string
---@param time number
---@return string
local function entry(name, time)
  local digits = ("%.17g"):format(time):gsub(",", ".") -- in any locale
  local escaped = name:gsub('[<>&"\t\r\n]', function(c) return ("&#%d;"):format(c:byte()) end)
  return ('<DataSet timestep="%s" file="%s"/>\n'):format(digits, escaped)
end

--- Put an entry before the ending. The file is whole XML after each step, so a full disk or a crash leaves a
--- list that can be read: first it grows by blanks, and then one write fills them.
---@param path string
---@param size integer as it was left
---@param text string
---@return integer? size nil if the file is not as it was left, or takes no more
local function append(path, size, text)
  local file <close> = native.file_size(path) == size and io.open(path, "r+b") or nil
  local appended = file and file:setvbuf "no"
    and file:seek("end", -#ENDING) and file:read(#ENDING) == ENDING
    and file:seek "end" and file:write((" "):rep(#text))
    and file:seek("set", size - #ENDING) and file:write(text .. ENDING)
  return appended and size + #text or nil
end

--- Each call writes NAME_0000.vtu, NAME_0001.vtu, ..., lists it in the .pvd, and returns the path of that.
---@param file string NAME.pvd
---@return fun(u: hjlab.Solution): string
return function(file)
  if type(file) ~= "string" or not file:lower():find "%.pvd$" then
    names.raise(('hj.series takes the name of a .pvd file, as in hj.series "front.pvd"; got %s'):format(tostring(file)))
  end
  local files, times = {}, {}
  local path, size
  return function(u)
    local written = u:write(("%s_%04d.vtu"):format(file:sub(1, -5), #files))
    table.insert(files, written:match "[^/]*$")
    table.insert(times, u.time)
    size = size and team.once(append, path, size, entry(files[#files], u.time))
    if not size then
      path = u:write(file, { files = files, times = times })
      size = team.once(native.file_size, path)
    end
    return path
  end
end
