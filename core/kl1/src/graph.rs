//! Strongly connected components, by Kosaraju's method with stacks of its own.

/// For each node, a number that it shares with just those nodes that it reaches and is reached by.
pub fn components(successors: &[Vec<u32>]) -> Vec<u32> {
    let count = successors.len();
    let (mut seen, mut finished) = (vec![false; count], Vec::with_capacity(count));
    let mut predecessors = vec![Vec::new(); count];
    for start in 0..count {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        let mut path = vec![(start, 0)];
        while let Some((node, taken)) = path.pop() {
            let Some(&next) = successors[node].get(taken) else {
                finished.push(node);
                continue;
            };
            path.push((node, taken + 1));
            predecessors[next as usize].push(node);
            if !std::mem::replace(&mut seen[next as usize], true) {
                path.push((next as usize, 0));
            }
        }
    }
    let mut components = vec![u32::MAX; count];
    for start in finished.into_iter().rev() {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if components[node] == u32::MAX {
                components[node] = start as u32;
                pending.extend(&predecessors[node]);
            }
        }
    }
    components
}
