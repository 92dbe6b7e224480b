//! Opening and saving: what the sheet over the window shows, and the work behind it.

use super::desktop::{Desktop, Opened, Save};
use super::job::Job;
use super::player::Player;
use crate::editor::{Answer, Purpose, Sheet};
use crate::engine::{FeedReader, Settings};
use egui::Ui;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How often the window looks whether the work has ended.
const POLL: Duration = Duration::from_millis(50);
/// Nobody cancels a dialog sooner than this, so one that ends sooner was never shown.
const NO_DIALOG: Duration = Duration::from_millis(700);
/// Of opening, the share that is the [`Desktop`]'s. The rest is the player's.
const READING_SHARE: f32 = 0.4;

/// Where a recording is from, and what saves it.
struct Source {
    path: PathBuf,
    save: Arc<Save>,
}

enum Done {
    Opened { player: Box<(Player, FeedReader)>, source: Source, notices: Vec<String> },
    Saved(String),
}

pub(super) struct Files {
    desktop: Arc<dyn Desktop>,
    /// Of what is playing; none for the demo.
    source: Option<Source>,
    /// As they were when saving was asked for.
    settings: Vec<Settings>,
    sheet: Option<Sheet>,
    /// What the sheet asks a path for, or last did, and what is typed there.
    purpose: Purpose,
    typed: String,
    /// It cannot be called off, so it is never waited for.
    dialog: Option<(JoinHandle<Option<PathBuf>>, Instant)>,
    job: Option<Job<Done>>,
}

impl Files {
    /// Starts to open `paths`, if there are any.
    pub(super) fn new(desktop: Arc<dyn Desktop>, paths: Vec<PathBuf>) -> Self {
        let mut files = Self {
            desktop,
            source: None,
            settings: Vec::new(),
            sheet: None,
            purpose: Purpose::Open,
            typed: String::new(),
            dialog: None,
            job: None,
        };
        if !paths.is_empty() {
            files.open(paths);
        }
        files
    }

    /// Shows the sheet that asks for a path. `settings` are what would be saved.
    pub(super) fn ask(&mut self, purpose: Purpose, settings: Vec<Settings>) {
        let path = self.source.as_ref().and_then(|source| std::path::absolute(&source.path).ok());
        let beside = path.as_deref().and_then(Path::parent).filter(|_| purpose == Purpose::Save);
        self.typed = beside.map_or_else(String::new, |folder| folder.display().to_string());
        (self.purpose, self.settings) = (purpose, settings);
        self.sheet = Some(Sheet::Path { purpose, trouble: None });
    }

    /// Draws the sheet, if there is one, and gives the player for what has just been opened. With
    /// nothing `is_playing` behind it, it stays.
    pub(super) fn ui(&mut self, ui: &mut Ui, is_playing: bool) -> Option<(Player, FeedReader)> {
        self.follow_dialog();
        let opened = self.follow_job();
        let has_player = is_playing || opened.is_some();
        if self.sheet.is_none() && !has_player {
            self.ask(Purpose::Open, Vec::new());
        }
        match self.sheet.as_ref().and_then(|sheet| sheet.show(ui, &mut self.typed, has_player)) {
            Some(Answer::Choose { is_folder }) if self.dialog.is_none() => {
                let desktop = self.desktop.clone();
                let thread = std::thread::spawn(move || desktop.choose(is_folder));
                self.dialog = Some((thread, Instant::now()));
            }
            Some(Answer::Confirm) => self.start(typed_path(&self.typed)),
            Some(Answer::Close) => match &self.job {
                Some(job) => job.cancel(),
                None => (self.sheet, self.dialog) = (None, None),
            },
            Some(Answer::Choose { .. }) | None => {}
        }
        if self.job.is_some() || self.dialog.is_some() {
            ui.request_repaint_after(POLL);
        }
        opened
    }

    fn refuse(&mut self, trouble: String) {
        self.sheet = Some(Sheet::Path { purpose: self.purpose, trouble: Some(trouble) });
    }

    fn follow_dialog(&mut self) {
        let Some((thread, since)) = self.dialog.take_if(|it| it.0.is_finished()) else { return };
        match thread.join() {
            Ok(Some(path)) => self.start(path),
            Ok(None) if since.elapsed() > NO_DIALOG => {}
            _ => self.refuse("This system has no file dialog. Type or paste the path.".to_owned()),
        }
    }

    fn start(&mut self, path: PathBuf) {
        self.dialog = None;
        match self.purpose {
            Purpose::Open => self.open(vec![path]),
            Purpose::Save => self.save(path),
        }
    }

    fn open(&mut self, paths: Vec<PathBuf>) {
        let name = paths[0].file_name().unwrap_or(paths[0].as_os_str());
        self.sheet = Some(Sheet::Work { title: format!("Reading {}", name.display()), share: 0.0 });
        let desktop = self.desktop.clone();
        self.job = Some(Job::new(move |progress| {
            let Opened { recording, notices, save } =
                desktop.open(&paths, &mut |share| progress(READING_SHARE * share))?;
            let mut rest = |share: f32| progress(READING_SHARE + (1.0 - READING_SHARE) * share);
            let player = Player::new(recording, Some(desktop), &mut rest);
            let player = Box::new(player.map_err(|error| error.to_string())?);
            Ok(Done::Opened { player, source: Source { path: paths[0].clone(), save }, notices })
        }));
    }

    fn save(&mut self, folder: PathBuf) {
        let Some(source) = &self.source else { return };
        let (save, settings) = (source.save.clone(), self.settings.clone());
        self.sheet = Some(Sheet::Work { title: "Saving".to_owned(), share: 0.0 });
        self.job =
            Some(Job::new(move |progress| save(&settings, &folder, progress).map(Done::Saved)));
    }

    fn follow_job(&mut self) -> Option<(Player, FeedReader)> {
        let job = self.job.as_mut()?;
        if let Some(Sheet::Work { share, .. }) = &mut self.sheet {
            *share = job.share();
        }
        let (result, is_cancelled) = (job.take_result()?, job.is_cancelled());
        (self.job, self.sheet) = (None, None);
        match result {
            Ok(Done::Saved(text)) => self.sheet = Some(Sheet::Note { title: "Saved", text }),
            _ if is_cancelled => {}
            Ok(Done::Opened { player, source, notices }) => {
                let (title, text) = ("Opened, with a notice", notices.join("\n"));
                self.sheet = (!notices.is_empty()).then_some(Sheet::Note { title, text });
                self.source = Some(source);
                return Some(*player);
            }
            Err(trouble) => self.refuse(trouble),
        }
        None
    }
}

/// A path as people paste it: in quotes, as Windows copies one, or from `~`.
fn typed_path(typed: &str) -> PathBuf {
    let typed = typed.trim();
    let unquoted = ['"', '\''].iter().find_map(|&it| typed.strip_prefix(it)?.strip_suffix(it));
    let path = Path::new(unquoted.unwrap_or(typed));
    let in_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    in_home.map_or_else(|| path.to_owned(), |(rest, home)| home.join(rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pasted_path_loses_its_quotes_and_finds_the_home_folder() {
        assert_eq!(typed_path(" \"my mix.wav\"\n"), Path::new("my mix.wav"));
        assert_eq!(typed_path("'til dawn.wav"), Path::new("'til dawn.wav"));
        assert_eq!(typed_path("~/mix.wav"), std::env::home_dir().unwrap().join("mix.wav"));
    }
}
