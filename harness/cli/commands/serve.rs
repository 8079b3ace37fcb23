//! `ruim serve`.

use crate::Verdict;
use crate::design::DesignArgs;
use crate::simulated;
use anyhow::{Context, anyhow, ensure};
use ruim_card::{Describer, Profile};
use ruim_reader::{CheckFailed, Link, LinkError, Simulated, vpcd};
use ruim_report::Output;
use ruim_text::hex;
use std::fs::File;
use std::io::Write;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

const RETRY_PAUSE: Duration = Duration::from_millis(250);

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Backing {
    /// The software card alone
    Model,
    /// Simulated hardware, with its wire and blocks checked
    Rtl,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ruim serve --target rtl --image card.img &\n  \
    echo 'A0 A4 00 00 02 7F 25' | scriptor -r 'Virtual PCD 00 00'")]
pub struct Args {
    /// What answers the commands
    #[arg(long, value_enum, default_value_t = Backing::Model)]
    target: Backing,
    #[command(flatten)]
    design: DesignArgs,
    /// The card to start from, unless --image exists
    #[arg(long, value_name = "NAME|FILE", default_value = "omh")]
    profile: String,
    /// Keep the card in this image, saved before each answer
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// Where vpcd listens
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// vpcd's port; the next one is its second slot
    #[arg(long, default_value_t = vpcd::PORT, value_parser = clap::value_parser!(u16).range(1..))]
    port: u16,
    /// Print each exchange, PINs included
    #[arg(long, short)]
    verbose: bool,
}

pub fn run(args: Args) -> anyhow::Result<Verdict> {
    let place = format!("{} port {}", args.host, args.port);
    let addresses = (args.host.as_str(), args.port).to_socket_addrs();
    let addresses: Vec<_> = addresses.with_context(|| format!("cannot find {place}"))?.collect();
    let _lock = args.image.as_deref().map(lock).transpose()?;
    let profile = match args.image.as_deref().filter(|image| image.exists()) {
        Some(image) => load_image(image)?,
        None => Profile::load(&args.profile, Path::new("."))?,
    };
    let card = simulated::open(args.target == Backing::Rtl, &args.design, &profile)?;
    if let Some(image) = &args.image {
        ensure!(card.card().is_some(), "--image cannot hold the memory of a whole-card design");
        profile.save(image)?;
    }
    let transcript = args.verbose.then(|| (Output::stdout(), Describer::new(profile.edition())));
    let mut served = Served { card, image: args.image, saved: profile, transcript };
    loop {
        tell(&format!("waiting for vpcd at {place}"));
        let reader = connect(&addresses);
        tell("the card is in the reader");
        match vpcd::serve(reader, &mut served) {
            Ok(()) => std::thread::sleep(RETRY_PAUSE),
            Err(error) if error.is::<CheckFailed>() => {
                tell(&error.to_string());
                return Ok(Verdict::Failed);
            }
            Err(error) => return Err(anyhow!(error)),
        }
    }
}

/// The card goes on serving with nobody to tell.
fn tell(news: &str) {
    let _ = writeln!(std::io::stderr(), "{news}");
}

/// Two servers would each undo the other's updates. The image itself cannot hold the lock, since
/// each save replaces it.
fn lock(image: &Path) -> anyhow::Result<File> {
    let mut path = image.canonicalize().unwrap_or_else(|_| image.into()).into_os_string();
    path.push(".lock");
    let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    let is_taken = matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
    ensure!(!is_taken, "another `ruim serve` is using {}", image.display());
    Ok(file)
}

/// A TOML profile would lose its text at the first save.
fn load_image(image: &Path) -> anyhow::Result<Profile> {
    // With its folder in front, an image that is named like a built-in profile is still a file.
    let (path, here) = (Path::new(".").join(image), Path::new(""));
    let (path, name) = (path.to_string_lossy(), image.display());
    ensure!(
        Profile::is_image(&path, here),
        "{name} is not a card image; give a profile as --profile"
    );
    tell(&format!("the card comes from {name}"));
    Ok(Profile::load(&path, here)?)
}

fn connect(addresses: &[SocketAddr]) -> TcpStream {
    loop {
        // vpcd's ports are among those given to clients, so a socket can end up talking to itself.
        let is_peer = |socket: &TcpStream| socket.local_addr().ok() != socket.peer_addr().ok();
        if let Some(socket) = TcpStream::connect(addresses).ok().filter(is_peer) {
            return socket;
        }
        std::thread::sleep(RETRY_PAUSE);
    }
}

/// A card whose changes reach the disk before its answers leave.
struct Served {
    card: Simulated,
    image: Option<PathBuf>,
    saved: Profile,
    transcript: Option<(Output, Describer)>,
}

impl Link for Served {
    fn reset(&mut self, warm: bool) -> Result<Vec<u8>, LinkError> {
        self.transcript.iter_mut().for_each(|(_, describer)| describer.reset());
        self.card.reset(warm)
    }

    fn transmit(&mut self, command: &[u8]) -> Result<Vec<u8>, LinkError> {
        let response = self.card.transmit(command)?;
        if let (Some(image), Some(card)) = (&self.image, self.card.card())
            && *card.profile() != self.saved
        {
            self.saved = card.profile().clone();
            self.saved.save(image)?;
        }
        if let Some((out, describer)) = &mut self.transcript {
            let name = describer.next(command, &response).name;
            writeln!(out, "{} => {}  # {name}", hex::spaced(command), hex::spaced(&response))?;
            out.flush()?;
        }
        Ok(response)
    }
}
