//! A kept connection is used again only while no server would be closing it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use httptask_plugin::{Client, Task};
use serde_json::json;

/// The origin of a server that answers each request with the number of its connection.
fn numbering_server() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (number, stream) in listener.incoming().flatten().enumerate() {
            std::thread::spawn(move || {
                for _ in
                    BufReader::new(&stream).lines().map_while(Result::ok).filter(String::is_empty)
                {
                    write!(&stream, "HTTP/1.1 200 OK\r\ncontent-length: 1\r\n\r\n{number}")
                        .unwrap();
                }
            });
        }
    });
    origin
}

#[tokio::test]
async fn a_connection_that_has_rested_is_dropped() {
    let client = Client::new().map("api.example.com", &numbering_server()).unwrap();
    let task =
        Task::new("http", json!({ "method": "get", "endpoint": "https://api.example.com/" }));
    let mut connections = Vec::new();
    for rest in [0, 0, 3] {
        tokio::time::pause();
        tokio::time::advance(Duration::from_secs(rest)).await;
        tokio::time::resume();
        connections.push(client.call(&task).await.unwrap());
    }
    assert_eq!(connections, ["0", "0", "1"]);
}
