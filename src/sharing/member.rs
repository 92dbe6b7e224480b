//! What the plugin or the viewer holds: its instance, and where that finds its peers.

use super::directory::MAX_INSTANCES;
use super::hub::Hub;
use super::instance::{Instance, Owner};
use super::peer::{self, Peer};
use super::survey::Survey;
use super::surveyor::Surveyor;
use super::tap::Tap;
use super::thread::{PeriodicThread, lock};
use crate::engine::Settings;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A summary may be this much older for each track, so that keeping them all fresh costs the same
/// however many there are.
const SUMMARY_AGE_PER_TRACK: Duration = Duration::from_millis(200);

/// Whom a member can compare itself with.
pub(crate) enum PeerSource {
    /// The hub's other instances, and those of every process that shares its directory.
    Shared(Arc<Hub>),
    /// These alone; nothing leaves the process.
    Given(Vec<Arc<Member>>),
}

pub(crate) struct Member {
    instance: Arc<Instance>,
    peer_source: PeerSource,
    /// It outlives each view, which can then close without waiting for it.
    surveyor: Mutex<Surveyor>,
}

impl Member {
    pub(crate) fn new(owner: Arc<dyn Owner>, peer_source: PeerSource) -> Arc<Self> {
        let instance = Arc::new(Instance::new(owner));
        Arc::new(Self { instance, peer_source, surveyor: Mutex::default() })
    }

    /// The audio thread's end. It replaces any earlier one, and what that recorded.
    pub(crate) fn tap(&self, sample_rate_hz: f32) -> Tap {
        self.instance.tap(sample_rate_hz)
    }

    /// For the audio thread, before each block. While "before" is to be heard, this puts that in the
    /// track's fix. The first block that is not played live ends it.
    pub(crate) fn audition(&self, settings: &mut Settings, is_live: bool) {
        if is_live { self.instance.audition.apply(settings) } else { self.end_audition() }
    }

    pub(crate) fn end_audition(&self) {
        self.instance.audition.end();
    }

    /// When this returns, the owner is asked to set nothing more.
    pub(crate) fn withdraw(&self) {
        self.instance.withdraw();
    }

    pub(super) fn id(&self) -> &str {
        &self.instance.id
    }

    pub(super) fn is_sharing(&self) -> bool {
        self.instance.is_sharing()
    }

    /// Every track, this one too, oldest first; and in a sentence why any may be missing. `known` are
    /// those of the last look.
    pub(super) fn peers(&self, known: &[Peer]) -> (Vec<Peer>, Option<String>) {
        let max_age = SUMMARY_AGE_PER_TRACK * known.len() as u32;
        let (local, remote) = match &self.peer_source {
            PeerSource::Given(members) => {
                (members.iter().map(|it| it.instance.clone()).collect(), Ok(Vec::new()))
            }
            PeerSource::Shared(hub) => {
                let remote = hub.folder().and_then(|own| {
                    Peer::remote(&hub.directory, own.as_ref(), max_age, known)
                        .map_err(|error| hub.directory.explain(&error))
                });
                (hub.instances(), remote)
            }
        };
        let notice = remote.as_ref().err().map(|cause| {
            format!("Tracks in another program or plugin format cannot be seen. {cause}")
        });
        let local = [self.instance.clone()].into_iter().chain(local).take(MAX_INSTANCES);
        let local = local.map(|instance| Peer::local(instance, max_age));
        (peer::oldest_first(local.chain(remote.unwrap_or_default()).collect()), notice)
    }

    /// The newest survey, while another may be under way.
    pub(super) fn survey(&self, peers: &[Peer], is_playing: bool) -> Option<Arc<Survey>> {
        lock(&self.surveyor).update(peers, is_playing)
    }
}

/// Keeps a member in its hub for as long as it lives.
pub(crate) struct Publisher {
    hub: Arc<Hub>,
    instance: Arc<Instance>,
    _thread: Arc<PeriodicThread>,
}

impl Publisher {
    /// `None` for a member that has no hub.
    pub(crate) fn new(member: &Member) -> Option<Self> {
        let PeerSource::Shared(hub) = &member.peer_source else { return None };
        let instance = member.instance.clone();
        Some(Self { hub: hub.clone(), _thread: hub.join(instance.clone()), instance })
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.instance.withdraw();
        self.hub.leave(&self.instance);
    }
}
