-- ardour_kit.lua DIR record NAME...: puts Stillscope on a mono track of each name, on a bus that they all
-- feed, and on the master, and records noise on the tracks.
-- ardour_kit.lua DIR align STILLSCOPE: plays that session, has `tracks --apply` align it, and saves it.
local folder, mode = arg[1], arg[2]
local SECONDS = 12
AudioEngine:set_backend("None (Dummy)", "", ""):set_device_name("Uniform White Noise")

local function roll()
  Session:goto_start(false)
  sleep(0.5)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  sleep(SECONDS)
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  sleep(1)
end

local function save()
  Session:save_state("", false, false, false, false, false)
end

local function add_stillscope(route)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Stillscope", ARDOUR.PluginType.VST3, "")
  assert(route:add_processor_by_index(plugin, 0, nil, true) == 0, "Ardour did not take Stillscope")
end

local function record(names)
  create_session(folder, "session", 48000)
  local last, tracks = ARDOUR.PresentationInfo.max_order, {}
  local bus = Session:new_audio_route(2, 2, nil, 1, "Drums", ARDOUR.PresentationInfo.Flag.AudioBus, last):front()
  for index, name in ipairs(names) do
    tracks[index] = Session:new_audio_track(1, 2, nil, 1, name, last, ARDOUR.TrackMode.Normal, true):front()
  end
  -- Ardour connects new tracks to the master from a thread of its own.
  sleep(1)
  for _, track in ipairs(tracks) do
    add_stillscope(track)
    track:output():disconnect_all(nil)
    for side = 0, 1 do
      track:output():audio(side):connect(bus:input():audio(side):name())
    end
  end
  add_stillscope(bus)
  add_stillscope(Session:master_out())

  local function arm(value)
    for _, track in ipairs(tracks) do
      track:rec_enable_control():set_value(value, PBD.GroupControlDisposition.NoGroup)
    end
    sleep(0.5)
  end
  arm(1)
  Session:maybe_enable_record(false)
  roll()
  arm(0)
  save()
end

local function align(program)
  load_session(folder, "session")
  local function tracks(flags, name)
    assert(os.execute(string.format("'%s' tracks --json %s >'%s/%s.json'", program, flags, folder, name)))
  end
  roll()
  tracks("--apply", "applied")
  save()
  roll()
  tracks("", "replayed")
end

if mode == "record" then
  record({ table.unpack(arg, 3) })
else
  align(arg[3])
end
close_session()
