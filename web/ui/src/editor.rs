//! The editor, as a component. CodeMirror owns the text, and this tells it what to mark and light.

use daigo_protocol::{Diagnostic, Job, Severity, Span, text};
use serde::Serialize;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::Element;
use yew::prelude::*;

#[wasm_bindgen(raw_module = "../editor.js")]
extern "C" {
    #[wasm_bindgen(js_name = Editor)]
    type CodeMirror;

    #[wasm_bindgen(constructor, js_class = Editor)]
    fn new(
        parent: &Element,
        on_text: &Closure<dyn Fn(String)>,
        on_breakpoints: &Closure<dyn Fn(Vec<u32>)>,
    ) -> CodeMirror;
    #[wasm_bindgen(method)]
    fn show(this: &CodeMirror, document: u32, file: usize, machine: &str, text: &str, label: &str);
    #[wasm_bindgen(method)]
    fn mark(this: &CodeMirror, problems: JsValue);
    #[wasm_bindgen(method)]
    fn light(this: &CodeMirror, in_use: JsValue, selected: JsValue);
    #[wasm_bindgen(method)]
    fn visit(this: &CodeMirror, position: usize);
    #[wasm_bindgen(method)]
    fn destroy(this: &CodeMirror);
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub job: Rc<Job>,
    pub document: u32,
    pub file: usize,
    /// `None` while they are those of an earlier text.
    pub problems: Option<Vec<Diagnostic>>,
    pub in_use: Option<Span>,
    pub selected: Option<Span>,
    /// Where to put the cursor, with a count that makes each such wish a new one.
    pub visit: (u32, Span),
    pub on_text: Callback<String>,
    pub on_breakpoints: Callback<Vec<u32>>,
}

#[derive(Serialize)]
struct Range {
    from: usize,
    to: usize,
}

#[derive(Serialize)]
struct Problem {
    from: usize,
    to: usize,
    severity: Severity,
    message: String,
}

impl Props {
    /// A span in CodeMirror's units, if it lies in the file on screen.
    fn range(&self, span: Span) -> Option<Range> {
        let text = &self.job.files[self.file].text;
        let units = |bytes: u32| text[..text.floor_char_boundary(bytes as usize)].encode_utf16().count();
        (span.file as usize == self.file).then(|| Range { from: units(span.start), to: units(span.end) })
    }
}

fn to_js(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).unwrap_or_default()
}

#[component]
pub fn Editor(props: &Props) -> Html {
    let host = use_node_ref();
    let editor = use_mut_ref(|| None::<CodeMirror>);
    let (on_text, on_breakpoints) = (props.on_text.clone(), props.on_breakpoints.clone());
    use_effect_with((), {
        let (host, editor) = (host.clone(), editor.clone());
        move |()| {
            let on_text = Closure::new(move |text| on_text.emit(text));
            let on_breakpoints = Closure::new(move |lines| on_breakpoints.emit(lines));
            *editor.borrow_mut() =
                host.cast::<Element>().map(|host| CodeMirror::new(&host, &on_text, &on_breakpoints));
            move || {
                editor.take().iter().for_each(CodeMirror::destroy);
                drop((on_text, on_breakpoints));
            }
        }
    });
    let with_editor = |action: Box<dyn FnOnce(&CodeMirror)>| {
        let editor = editor.clone();
        move || editor.borrow().as_ref().map_or((), action)
    };

    let (job, shown @ (document, file)) = (props.job.clone(), (props.document, props.file));
    let show = with_editor(Box::new(move |editor| {
        editor.show(document, file, &job.machine, &job.files[file].text, &text!("Program").plain())
    }));
    use_effect_with(shown, |_| show());

    let problems = use_memo((shown, props.problems.clone()), |(_, problems)| {
        let problem = |found: &Diagnostic| {
            let Range { from, to } = props.range(found.span?)?;
            Some(Problem { from, to, severity: found.severity, message: found.message.plain() })
        };
        problems.as_ref().map(|problems| to_js(&problems.iter().filter_map(problem).collect::<Vec<_>>()))
    });
    let mark = with_editor(Box::new(move |editor| {
        problems.iter().for_each(|problems| editor.mark(problems.clone()))
    }));
    use_effect_with((shown, props.problems.clone()), |_| mark());

    let [in_use, selected] =
        [props.in_use, props.selected].map(|span| to_js(&span.and_then(|span| props.range(span))));
    let light = with_editor(Box::new(move |editor| editor.light(in_use, selected)));
    use_effect_with((shown, props.in_use, props.selected), |_| light());

    let wanted = props.range(props.visit.1).filter(|_| props.visit.0 > 0);
    let visit = with_editor(Box::new(move |editor| wanted.iter().for_each(|range| editor.visit(range.from))));
    use_effect_with(props.visit.0, |_| visit());

    html! { <div class="editor" ref={host} /> }
}
