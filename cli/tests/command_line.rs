//! The interface that outside scripts rely on.

use daigo_protocol::link::Link;
use serde_json::{Value, json};
use std::process::Command;

const ADDITION: &str = "../static/examples/tram/addition.tram";

/// The exit status, standard output and standard error.
fn daigo(words: &[&str]) -> (i32, String, String) {
    let done = Command::new(env!("CARGO_BIN_EXE_daigo")).args(words).output().unwrap();
    (
        done.status.code().unwrap(),
        String::from_utf8(done.stdout).unwrap(),
        String::from_utf8(done.stderr).unwrap(),
    )
}

fn report(words: &[&str]) -> (i32, Value) {
    let (status, out, _) = daigo(&[&["run", "--json"], words].concat());
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn a_run_prints_its_answers_or_one_report() {
    assert_eq!(daigo(&["run", ADDITION, "--goal", "add(0, s(0)) 0"]), (0, "s(0)\n0\n".into(), String::new()));
    let stats =
        json!({ "steps": 3, "rewrites": 2, "fork_attempts": 0, "forks": 0, "collections": 0, "threads": 1 });
    let expected = json!({ "status": "success", "answers": [{ "result": "s(0)" }], "output": "", "stats": stats, "diagnostics": [] });
    assert_eq!(report(&[ADDITION, "--goal", "add(0, s(0))"]), (0, expected));
}

#[test]
fn limits_have_their_statuses() {
    let (status, found) = report(&[ADDITION, "--goal", "add(0, s(0))", "--max-steps", "2"]);
    assert_eq!((status, &found["status"], &found["stats"]["steps"]), (1, &json!("limit"), &json!(2)));
    let (status, found) = report(&[ADDITION, "--goal", "0 s(0)", "--max-answers", "1"]);
    assert_eq!((status, &found["answers"]), (0, &json!([{ "result": "0" }])));
}

#[test]
fn whatever_goes_wrong_json_gives_a_report() {
    for (words, mention) in [
        (&["missing.tram"][..], "Cannot read `missing.tram`"),
        (&["notes.txt"], "--machine"),
        (&[ADDITION, "--machine", "lisp"], "no machine `lisp`"),
        (&[ADDITION, "--set", "units=0"], "from 1 to 64"),
        (&[ADDITION, "--set", "unit=2"], "no setting `unit`"),
        (&[ADDITION, "--threads", "many"], "--threads"),
    ] {
        let (status, found) = report(words);
        assert_eq!((status, &found["status"]), (2, &json!("error")));
        assert!(found["diagnostics"][0]["message"].as_str().unwrap().contains(mention), "{found}");
    }
}

#[test]
fn an_error_shows_its_source_line_and_imports_are_fetched() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.rec");
    std::fs::write(&main, "REC-SPEC Main : Base\r\nEVAL\r\n  zero\r\nEND-SPEC").unwrap();
    std::fs::write(
        folder.path().join("base.rec"),
        "REC-SPEC Base\nSORTS Nat\nCONS\n  zero : -> Nta\nEND-SPEC",
    )
    .unwrap();
    let (status, _, errors) = daigo(&["run", main.to_str().unwrap()]);
    assert!(
        status == 2
            && errors.contains("base.rec:4:13")
            && errors.contains("4 │   zero : -> Nta\n  │             ^^^"),
        "{errors}"
    );
    let diagnostic = &report(&[main.to_str().unwrap()]).1["diagnostics"][0];
    assert_eq!((&diagnostic["line"], &diagnostic["column"]), (&json!(4), &json!(13)));
}

#[test]
fn colour_codes_in_a_source_are_named_and_never_reach_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    for extension in ["kl1", "ghc", "xps", "pl", "tram"] {
        let file = folder.path().join(format!("a.{extension}"));
        std::fs::write(&file, "\u{1b}[31mred.\u{1b}[0m\n").unwrap();
        let (status, _, errors) = daigo(&["run", file.to_str().unwrap(), "--goal", "red"]);
        assert!(status == 2 && errors.contains("U+001B is an invisible control character"), "{errors}");
        assert!(!errors.contains('\u{1b}'), "{errors:?}");
    }
}

#[test]
fn a_trace_has_a_line_for_each_step_that_the_spies_want() {
    let (status, out, _) = daigo(&["trace", ADDITION, "--goal", "add(0, 0)"]);
    assert_eq!(
        (status, out.lines().count(), out.lines().nth(1)),
        (0, 3, Some("1: Unit 1 rewrites `add(0, 0)` to `0` by rule 1, with `M = 0`."))
    );
    let (_, out, _) = daigo(&["trace", ADDITION, "--goal", "add(0, 0)", "--json", "--spy", "operator=add"]);
    let line: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((&line["step"], &line["line"]), (&json!(1), &json!(15)));
}

#[test]
fn a_link_holds_the_job_without_its_folders() {
    let (_, out, _) = daigo(&[
        "link",
        ADDITION,
        "--goal",
        "0",
        "--set",
        "units=2",
        "--step",
        "5",
        "--base",
        "https://example.org/daigo/",
    ]);
    let link = Link::from_fragment(out.trim().strip_prefix("https://example.org/daigo/#").unwrap()).unwrap();
    assert_eq!(
        (link.job.files[0].name.as_str(), link.job.settings["units"].as_str(), link.step),
        ("addition.tram", "2", 5)
    );
}
