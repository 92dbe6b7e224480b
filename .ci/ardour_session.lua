-- ardour_session.lua DIR MODE: puts Stillscope on a stereo track and records two seconds of noise.
-- With MODE "fixed", the plugin inverts the right channel.
local folder, mode = arg[1], arg[2]
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Uniform White Noise")
create_session(folder, "session", 48000)

local last = ARDOUR.PresentationInfo.max_order
local track = Session:new_audio_track(2, 2, nil, 1, "Mix", last, ARDOUR.TrackMode.Normal, true):front()
local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Stillscope", ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour did not find Stillscope")
assert(track:add_processor_by_index(plugin, 0, nil, true) == 0, "Ardour did not take Stillscope")

if mode == "fixed" then
  local inner, index = plugin:to_insert():plugin(0), 0
  while inner:parameter_label(index) ~= "Invert right" do
    index = index + 1
    assert(index < inner:parameter_count(), "no parameter named Invert right")
  end
  assert(ARDOUR.LuaAPI.set_processor_param(plugin, index, 1))
end

local function arm(value)
  track:rec_enable_control():set_value(value, PBD.GroupControlDisposition.NoGroup)
  sleep(0.5)
end

arm(1)
Session:maybe_enable_record(false)
Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
sleep(2)
Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)
arm(0)
Session:save_state("", false, false, false, false, false)
close_session()
