//! Files, pages and state, as under `run`.

use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::gate::Gate;
use crate::project::Project;
use crate::servers::{Stub, Zendesk, ok};

#[test]
#[ignore = "needs temporal"]
fn the_whole_jobs_end_as_they_do_under_run() {
    let (cluster, zendesk) = (Cluster::start(Project::with_examples(), &[]), Zendesk::start());
    let (project, _worker) = (&cluster.project, cluster.worker(&zendesk.map()));
    for arguments in [
        "attach-file.yaml -i id=30000000001 -i file=workflows/screenshot.png",
        "save-attachments.yaml -i id=30000000003 --format csv",
        "upsert-users.yaml -i rows:=@workflows/users.csv",
        "tag-and-note.yaml -i id=30000000001 -i tag=a -i note=b --format ndjson",
    ] {
        let arguments = format!("workflows/{arguments} -i subdomain=acme");
        let [there, here] = [true, false].map(|on_temporal| {
            zendesk.0.reset();
            zendesk.connect(project);
            let ran = if on_temporal {
                cluster.run(&format!("submit {arguments}"))
            } else {
                project.run(&format!("run {arguments} {}", zendesk.map()))
            };
            ran.exits(0).stdout.clone()
        });
        assert_eq!(here, there, "{arguments}");
    }

    let export = "submit workflows/export-tickets.yaml -i subdomain=acme --state s.json";
    zendesk.0.reset();
    zendesk.connect(project);
    let outputs = [(); 2].map(|()| cluster.run(export).exits(0).json());
    assert_eq!([&outputs[0]["count"], &outputs[1]["count"]], [3, 0]);
    assert_eq!(project.read(outputs[0]["file"].as_str().unwrap()).lines().count(), 3);

    let saved = project.read("s.json");
    zendesk
        .0
        .inject(
            serde_json::from_value(
                json!({ "path": "/api/v2/incremental/tickets/cursor", "status": 500 }),
            )
            .unwrap(),
        )
        .unwrap();
    cluster.run(export).exits(1);
    assert_eq!(project.read("s.json"), saved);
}

#[test]
#[ignore = "needs temporal"]
fn an_export_whose_worker_is_killed_is_whole_and_has_no_row_twice() {
    let cluster = Cluster::start(Project::new(), &[]);
    let stub = Stub::new(|request, _| {
        let page: u64 =
            request.url.query().map_or(0, |query| query["page=".len()..].parse().unwrap());
        ok(
            json!({ "rows": [page], "next_page": (page < 5).then(|| format!("/?page={}", page + 1)) }),
        )
    });
    let gate = Gate::new(&stub.uri(), "GET /?page=3");
    let doomed = cluster.worker(&format!("--dir files {}", gate.map("api.example.com")));
    cluster.project.file("t.yaml", "{ call: paginate, with: { method: get, endpoint: 'https://api.example.com/', to: rows.json } }");
    let submitted = cluster.spawn("submit t.yaml");
    let _lost = gate.next();
    drop(doomed);
    assert!(!cluster.project.path("files/rows.json").exists());

    let _heir = cluster.worker(&format!("--dir files {}", stub.map("api.example.com")));
    assert_eq!(submitted.finish().exits(0).json()["count"], 6);
    let rows: Value = serde_json::from_str(&cluster.project.read("files/rows.json")).unwrap();
    assert_eq!(rows, json!([0, 1, 2, 3, 4, 5]));
}
