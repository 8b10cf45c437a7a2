//! The loop that takes the editor's messages, and the documents that it has open.

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::mpsc;
use std::thread;

use blastoff_driver::{Options, Session, Source, Style};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    self, DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
};
use lsp_types::request::{self, Completion, GotoDefinition, HoverRequest};
use lsp_types::{CompletionOptions, OneOf, ServerCapabilities, TextDocumentPositionParams};
use lsp_types::{TextDocumentSyncKind, TextDocumentSyncOptions, Uri};
use serde_json::Value;

use crate::checker::{self, Version};
use crate::positions::{Library, document};
use crate::queries::Query;

/// Serves an editor until it asks to shut down.
pub(crate) fn serve() -> Result<(), Box<dyn Error>> {
    let (connection, _) = Connection::stdio();
    connection.initialize(serde_json::to_value(capabilities())?)?;
    let (library, (checks, waiting)) = (Library::new()?, mpsc::channel());
    thread::scope(|scope| {
        let publish = |diagnostics| {
            let method = <notification::PublishDiagnostics as notification::Notification>::METHOD;
            // If the editor has gone, the other thread will find that out.
            let _ = connection.sender.send(Notification::new(method.into(), diagnostics).into());
        };
        scope.spawn(move || checker::check_each(&waiting, publish));
        let mut server = Server { documents: BTreeMap::new(), library: &library, checks };
        for message in &connection.receiver {
            match message {
                Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(()),
                Message::Request(request) => connection.sender.send(server.answer(request).into())?,
                Message::Notification(notification) => server.take_note(&notification),
                Message::Response(_) => {}
            }
        }
        Err("the editor left without asking the server to shut down".into())
    })
}

fn capabilities() -> ServerCapabilities {
    let changes = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    let completion = CompletionOptions { trigger_characters: Some(vec!["#".into()]), ..Default::default() };
    ServerCapabilities {
        text_document_sync: Some(changes.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(completion),
        definition_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    }
}

struct Server<'a> {
    /// The text of each open document, and the editor's number for that version of it.
    documents: BTreeMap<Uri, (Source, i32)>,
    library: &'a Library,
    checks: mpsc::Sender<(Uri, Version)>,
}

impl Server<'_> {
    fn take_note(&mut self, notification: &Notification) {
        if let Some(opened) = parameters::<DidOpenTextDocument>(notification) {
            let opened = opened.text_document;
            self.update(opened.uri, Some((&opened.text, opened.version)));
        } else if let Some(changed) = parameters::<DidChangeTextDocument>(notification)
            && let Some(last) = changed.content_changes.last()
        {
            self.update(changed.text_document.uri, Some((&last.text, changed.text_document.version)));
        } else if let Some(closed) = parameters::<DidCloseTextDocument>(notification) {
            self.update(closed.text_document.uri, None);
        } else if parameters::<DidSaveTextDocument>(notification).is_some() {
            // Any of them may import the file that was saved.
            self.documents.keys().for_each(|uri| self.check(uri));
        }
    }

    fn update(&mut self, uri: Uri, text: Option<(&str, i32)>) {
        match text {
            Some((text, number)) => self.documents.insert(uri.clone(), (document(&uri, text), number)),
            None => self.documents.remove(&uri),
        };
        self.check(&uri);
    }

    fn check(&self, uri: &Uri) {
        // The library may use names that a program may not.
        if !self.library.holds(uri) {
            let sent = self.checks.send((uri.clone(), self.documents.get(uri).cloned()));
            sent.expect("the checker outlives the server");
        }
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        use request::Request;
        let answer: fn(&Query<'_>) -> serde_json::Result<Value> = match method.as_str() {
            HoverRequest::METHOD => |query| serde_json::to_value(query.hover()),
            Completion::METHOD => |query| serde_json::to_value(query.completions()),
            GotoDefinition::METHOD => |query| serde_json::to_value(query.definition()),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("{method} is not served"),
                );
            }
        };
        let asked: TextDocumentPositionParams = match serde_json::from_value(params) {
            Ok(asked) => asked,
            Err(error) => return Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        };
        let Some((source, _)) = self.documents.get(&asked.text_document.uri) else {
            return Response::new_ok(id, Value::Null);
        };
        let mut session = Session::new(Options::default());
        let answered = session.guard(|session| {
            answer(&Query::new(source, &asked, self.library)).map_err(|error| session.fail(error))
        });
        match answered {
            Ok(answer) => Response::new_ok(id, answer),
            Err(_) => {
                Response::new_err(id, ErrorCode::InternalError as i32, session.take_messages(Style::Plain))
            }
        }
    }
}

/// The parameters of a notification, if it is of this kind and well formed.
fn parameters<N: notification::Notification>(notification: &Notification) -> Option<N::Params> {
    (notification.method == N::METHOD).then(|| serde_json::from_value(notification.params.clone()).ok())?
}
