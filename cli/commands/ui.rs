use std::io::IsTerminal;
use std::net::Ipv4Addr;
use std::path::PathBuf;

use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::interrupt;
use httptask_runtime::job::DirOption;
use httptask_runtime::secrets::SecretOptions;
use tokio::net::TcpListener;

use crate::catalogue::{CatalogueOptions, Index};
use crate::loopback;
use crate::run::{Destination, Examples};
use crate::ui::{Api, Server};

#[derive(clap::Args)]
pub(crate) struct Ui {
    /// The workflow that the page shows, runs and adds to. It need not exist yet
    file: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Only print the page's URL
    #[arg(long)]
    no_browser: bool,
    #[command(flatten)]
    files: DirOption,
    #[command(flatten)]
    secrets: SecretOptions,
    #[command(flatten)]
    catalogue: CatalogueOptions,
}

impl Ui {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let secrets = self.secrets.read(console)?;
        let entries = self.catalogue.load(console).await?.entries(console);
        let network = self.catalogue.network;
        let client = network.client(console)?.with_dir(&self.files.dir);
        let api = Api {
            index: Index::of(&entries),
            catalogue: Examples(entries.into()),
            file: self.file,
            dir: self.files.dir,
            secrets,
            real: Destination::Real(client.clone().into()),
            mock: Default::default(),
            network,
            console: console.clone(),
        };

        let cannot_listen = |cause| {
            Error::usage(
                format!("cannot listen on port {}: {cause}", self.port),
                "Choose another with --port.",
            )
        };
        let listener =
            TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await.map_err(cannot_listen)?;
        let server = Server::new(api, listener.local_addr().map_err(cannot_listen)?.port());
        let serving = async {
            let url = server.url();
            console.out_verbatim(&url);
            console.err(
                "Whoever has this address can send requests with your secrets. Ctrl-C stops it.",
            );
            if !self.no_browser && std::io::stderr().is_terminal() {
                std::thread::spawn(move || webbrowser::open(&url));
            }
            match loopback::serve(listener, async move |request| server.answer(request).await).await {}
        };
        // A signal is how it is meant to end.
        interrupt::guarded(&client, console, serving)
            .await
            .or_else(|error| if matches!(error, Error::Reported(_)) { Ok(()) } else { Err(error) })
    }
}
