//! Playback through a PulseAudio server, or PipeWire in its place.
//!
//! The server has the real-time thread, and converts the rate. It grants room by messages, which
//! are read whenever the player asks, so there is no callback here.

use super::BUFFER_S;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, Command, CommandReply, Prop, Props, ProtocolError};
use std::io::{self, BufReader, ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant, SystemTime};
use stillscope::Speaker;

/// Two channels of `f32`.
const FRAME_LEN: usize = 8;
/// What the server takes at a time. Shorter wakes it more often; longer leaves less of the buffer.
const PERIOD_S: f64 = 0.015;
/// To start at once, the server overwrites silence that it has already passed on, so that whatever
/// records it misses the start of a fade. This much silence goes first.
const LEAD_IN_S: f64 = 3.0 * PERIOD_S;
/// A server that takes longer than this to answer has hung.
const TIMEOUT: Duration = Duration::from_secs(2);
/// How often the server is asked for its delay. In between, the clock is trusted.
const TIMING_INTERVAL: Duration = Duration::from_millis(250);
/// The server wants a cookie of this length even where it goes by the user's id.
const COOKIE_LEN: usize = 256;

struct Stream {
    socket: UnixStream,
    version: u16,
    channel: u32,
    rate_hz: f64,
    /// Received, but not yet a whole message.
    inbox: Vec<u8>,
    /// The bytes that the server has asked for and not had.
    room: i64,
    /// Whether the server has run out of audio, as in a pause.
    is_idle: bool,
    /// When all that was written will have been heard.
    ends_at: Instant,
    asked_at: Instant,
    /// While the answer about the delay is awaited: the audio that was written since the question.
    written_since: Option<Duration>,
}

fn explain(error: ProtocolError) -> io::Error {
    io::Error::other(format!("the sound server has failed ({error})"))
}

pub(crate) fn open(rate_hz: u32) -> io::Result<Box<dyn Speaker>> {
    let socket = pulseaudio::socket_path_from_env().and_then(|it| UnixStream::connect(it).ok());
    let absent = || io::Error::other("no PipeWire or PulseAudio server is running");
    Ok(Box::new(Stream::new(socket.ok_or_else(absent)?, rate_hz).map_err(explain)?))
}

fn call<T: CommandReply>(
    reader: &mut BufReader<UnixStream>,
    command: Command,
    version: u16,
) -> Result<T, ProtocolError> {
    protocol::write_command_message(reader.get_mut(), 0, &command, version)?;
    Ok(protocol::read_reply_message(reader, version)?.1)
}

fn parameters(rate_hz: u32) -> protocol::PlaybackStreamParams {
    let bytes = |time_s: f64| (time_s * f64::from(rate_hz)) as u32 * FRAME_LEN as u32;
    let mut props = Props::new();
    props.set(Prop::MediaName, c"Viewer");
    protocol::PlaybackStreamParams {
        sample_spec: protocol::SampleSpec {
            format: protocol::SampleFormat::Float32Le,
            channels: 2,
            sample_rate: rate_hz,
        },
        channel_map: protocol::ChannelMap::stereo(),
        buffer_attr: BufferAttr {
            target_length: bytes(BUFFER_S),
            pre_buffering: bytes(2.0 * PERIOD_S),
            minimum_request_length: bytes(PERIOD_S),
            ..BufferAttr::default()
        },
        // Otherwise the device's own buffer is as long again.
        flags: StreamFlags { early_requests: true, ..StreamFlags::default() },
        props,
        ..Default::default()
    }
}

impl Stream {
    fn new(socket: UnixStream, rate_hz: u32) -> Result<Self, ProtocolError> {
        socket.set_read_timeout(Some(TIMEOUT))?;
        socket.set_write_timeout(Some(TIMEOUT))?;
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let mut cookie = cookie.unwrap_or_default();
        cookie.resize(COOKIE_LEN, 0);
        let (mut reader, version) = (BufReader::new(socket), protocol::MAX_VERSION);
        let auth =
            protocol::AuthParams { version, supports_shm: false, supports_memfd: false, cookie };
        let server: protocol::AuthReply = call(&mut reader, Command::Auth(auth), version)?;
        let (version, mut props) = (version.min(server.version), Props::new());
        props.set(Prop::ApplicationName, c"Stillscope");
        call::<protocol::SetClientNameReply>(&mut reader, Command::SetClientName(props), version)?;
        let create = Command::CreatePlaybackStream(parameters(rate_hz));
        let created: protocol::CreatePlaybackStreamReply = call(&mut reader, create, version)?;
        Ok(Self {
            inbox: reader.buffer().to_vec(),
            socket: reader.into_inner(),
            version,
            channel: created.channel,
            rate_hz: rate_hz.into(),
            room: created.requested_bytes.into(),
            is_idle: true,
            ends_at: Instant::now(),
            asked_at: Instant::now(),
            written_since: None,
        })
    }

    /// Takes what has arrived, without waiting.
    fn receive(&mut self) -> io::Result<()> {
        self.socket.set_nonblocking(true)?;
        let read = self.socket.read_to_end(&mut self.inbox);
        self.socket.set_nonblocking(false)?;
        match read {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(()),
            _ => Err(io::Error::other("the sound server has gone")),
        }
    }

    fn next_message(&mut self) -> Option<Vec<u8>> {
        let descriptor = protocol::read_descriptor(&mut &self.inbox[..]).ok()?;
        let len = protocol::DESCRIPTOR_SIZE + descriptor.length as usize;
        (len <= self.inbox.len()).then(|| self.inbox.drain(..len).collect())
    }

    fn follow_messages(&mut self) -> io::Result<()> {
        self.receive()?;
        while let Some(message) = self.next_message() {
            match protocol::read_command_message(&mut &message[..], self.version) {
                Ok((_, Command::Request(request))) => self.room += i64::from(request.length),
                Ok((_, Command::Underflow(_))) => self.is_idle = true,
                Ok((_, Command::Reply)) => self.take_timing(&message).map_err(explain)?,
                Ok((_, Command::PlaybackStreamKilled(_) | Command::Error(_))) => {
                    return Err(io::Error::other("the device has gone"));
                }
                // News of a start, or of a move to another device, needs no answer.
                _ => {}
            }
        }
        Ok(())
    }

    /// Only the delay is ever asked for, so any reply is that.
    fn take_timing(&mut self, mut reply: &[u8]) -> Result<(), ProtocolError> {
        let (_, timing): (_, protocol::PlaybackLatency) =
            protocol::read_reply_message(&mut reply, self.version)?;
        let queued = timing.write_offset.saturating_sub(timing.read_offset).max(0) as usize;
        let delay = self.duration_of(queued / FRAME_LEN) + Duration::from_micros(timing.sink_usec);
        self.ends_at = self.asked_at + delay + self.written_since.take().unwrap_or_default();
        Ok(())
    }

    fn ask_for_timing(&mut self) -> Result<(), ProtocolError> {
        (self.asked_at, self.written_since) = (Instant::now(), Some(Duration::ZERO));
        let question = protocol::LatencyParams { channel: self.channel, now: SystemTime::now() };
        let command = Command::GetPlaybackLatency(question);
        protocol::write_command_message(&mut self.socket, 0, &command, self.version)
    }

    fn duration_of(&self, frames: usize) -> Duration {
        Duration::from_secs_f64(frames as f64 / self.rate_hz)
    }
}

impl Speaker for Stream {
    fn room(&mut self) -> io::Result<usize> {
        self.follow_messages()?;
        if self.written_since.is_none() && self.asked_at.elapsed() > TIMING_INTERVAL {
            self.ask_for_timing().map_err(explain)?;
        }
        Ok(self.room.max(0) as usize / FRAME_LEN)
    }

    fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        // A long seek may have let the server run out since the room was asked for.
        self.follow_messages()?;
        if std::mem::take(&mut self.is_idle) {
            self.write(&vec![[0.0; 2]; (LEAD_IN_S * self.rate_hz) as usize])?;
        }
        let bytes: Vec<u8> = frames.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
        let duration = self.duration_of(frames.len());
        self.room -= bytes.len() as i64;
        self.ends_at = self.ends_at.max(Instant::now()) + duration;
        self.written_since = self.written_since.map(|written| written + duration);
        protocol::write_memblock(&mut self.socket, self.channel, &bytes, 0).map_err(explain)
    }

    fn delay_s(&self) -> f64 {
        self.ends_at.saturating_duration_since(Instant::now()).as_secs_f64()
    }
}
