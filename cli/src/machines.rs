//! `daigo machines`: what there is to run, and how it can be set.

use crate::terminal;
use daigo_protocol::{MachineInfo, Status};

pub fn list(json: bool) -> anyhow::Result<Status> {
    let machines = daigo_engine::describe();
    terminal::print(&if json {
        serde_json::to_string(&machines)?
    } else {
        machines.iter().map(described).collect()
    })?;
    Ok(Status::Success)
}

fn described(MachineInfo { id, about, extensions, settings, views, .. }: &MachineInfo) -> String {
    let settings: String = settings
        .iter()
        .map(|setting| format!("  --set {}={}\n      {}\n", setting.key, setting.default, setting.about))
        .collect();
    let views: Vec<&str> = views.iter().map(|view| view.id.as_str()).collect();
    format!("{id} (.{})\n  {about}\n{settings}  --view {}\n\n", extensions.join(" ."), views.join("|"))
}
