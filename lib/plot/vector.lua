--- The little vector algebra that pictures need.
local vector = {}

---@param a point
---@param b point
---@return number
function vector.dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---@param a point
---@param b point
---@return point
function vector.cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

---@param a point
---@return number
function vector.length(a) return math.sqrt(vector.dot(a, a)) end

---@param a point
---@param by number
---@return point
function vector.scaled(a, by) return { a[1] * by, a[2] * by, a[3] * by } end

---@param a point
---@return point
function vector.unit(a) return vector.scaled(a, 1 / vector.length(a)) end

--- The sum of the vectors, each times its weight.
---@param weights number[]
---@param ... point
---@return point
function vector.combined(weights, ...)
  local sum = { 0, 0, 0 }
  for i, term in ipairs { ... } do
    for k = 1, 3 do sum[k] = sum[k] + weights[i] * term[k] end
  end
  return sum
end

return vector
