-- Written by `pceplab dissector`; generate it again to change the code points.
--
-- It runs after Wireshark's own PCEP dissector, and adds a tree for the objects
-- and TLVs of draft-gandhi-pce-pm and of the PRECISION METRIC draft, and for
-- those of SR Policy and of several segment lists that Wireshark does not know.

-- TABLES

local proto = Proto("pceplab", "PCEP performance measurement (" .. dialect .. ")")
fields.name = ProtoField.string("pceplab.name", "name")
fields.meaning = ProtoField.string("pceplab.meaning", "meaning")
proto.fields = fields

local wrong_length = ProtoExpert.new("pceplab.wrong_length", "The length does not fit; is it another dialect?",
  expert.group.PROTOCOL, expert.severity.WARN)
proto.experts = {wrong_length}

local messages = Field.new("pcep")

-- A field is {bits, name, kind}; one that is reserved has only its bits.
local function width(list)
  local bits = 0
  for _, field in ipairs(list or {}) do bits = bits + field[1] end
  return math.floor(bits / 8)
end

local function value_of(range, first, bits, kind)
  if kind == "address" then return tostring(bits == 32 and range:ipv4() or range:ipv6()) end
  if kind == "float" then return range:float() end
  local value = range:bitfield(first, bits)
  return kind == "loss" and value * 3 / 1e6 or value
end

local function add_fields(tree, list, tvb, at)
  local bit = 0
  for _, field in ipairs(list or {}) do
    local bits, name, kind = field[1], field[2], field[3]
    if name then
      local range = tvb(at + math.floor(bit / 8), math.ceil((bit % 8 + bits) / 8))
      tree:add(fields[name], range, value_of(range, bit % 8, bits, kind))
    end
    bit = bit + bits
  end
  return at + width(list)
end

local add_element

-- parent is a function, so that a message with nothing to show gets no tree.
local function add_tlvs(parent, known, tvb, at, stop)
  while at + 4 <= stop do
    local length = 4 + tvb(at + 2, 2):uint()
    if at + length > stop then break end
    local layout = known[tvb(at, 2):uint()]
    if layout then add_element(parent, layout, tvb, at, at + length) end
    at = at + math.ceil(length / 4) * 4
  end
end

-- add_element shows the object or TLV whose header is at start.
function add_element(parent, layout, tvb, start, stop)
  local at = start + 4
  if layout.lengths and layout.lengths[stop - at] then
    layout = layout.lengths[stop - at]
  elseif layout.variants and at + layout.mask_at + 4 <= stop then
    local key = math.floor(tvb(at + layout.mask_at, 4):uint() / layout.lowest) % layout.span * layout.lowest
    layout = layout.variants[key] or layout
  end
  if layout.skip then return add_tlvs(parent, layout.tlvs, tvb, at + layout.skip, stop) end
  local tree = parent():add(fields.name, tvb(start, stop - start), layout.name)
  tree:set_text(layout.name)
  if at + width(layout.fields) + width(layout.trailing) > stop then return tree:add_proto_expert_info(wrong_length) end
  at = add_fields(tree, layout.fields, tvb, at)
  while layout.repeated and at + width(layout.repeated) + width(layout.trailing) <= stop do
    at = add_fields(tree, layout.repeated, tvb, at)
  end
  at = add_fields(tree, layout.trailing, tvb, at)
  if layout.tlvs then
    add_tlvs(function() return tree end, layout.tlvs, tvb, at, stop)
  elseif at < stop then
    tree:add_proto_expert_info(wrong_length)
  end
end

local function add_message(root, tvb)
  local tree
  local function parent()
    tree = tree or root:add(proto, tvb())
    return tree
  end
  local at, stop = 4, math.min(tvb:len(), tvb(2, 2):uint())
  while at + 4 <= stop do
    local class, length = tvb(at, 1):uint(), tvb(at + 2, 2):uint()
    if length < 4 or at + length > stop then break end
    local layout = objects[class * 16 + tvb(at + 1, 1):bitfield(0, 4)]
    local meaning = length >= 8 and meanings[class] and meanings[class][tvb(at + 6, 2):uint()]
    if layout then add_element(parent, layout, tvb, at, at + length) end
    if meaning then parent():add(fields.meaning, tvb(at + 6, 2), meaning) end
    at = at + length
  end
end

function proto.dissector(_, _, root)
  for _, message in ipairs({messages()}) do
    if message.len >= 4 then add_message(root, message.range:tvb()) end
  end
end

register_postdissector(proto)
