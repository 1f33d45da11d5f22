//! Where the nodes of the AND-OR tree go. AND nodes and goals take alternate rows. The builtins of a
//! clause have nothing below them, so they hang in a column like beads, which keeps the tree narrow.

use daigo_picture::{Growth, Tree, two_lines};
use daigo_protocol::Text;
use daigo_protocol::view::{Edge, Key, Node, Point, Route, Scene, Shape};

/// The room above a row of AND nodes and above a row of goals: without labels on its edges, and with them.
const GAPS: [[f32; 2]; 2] = [[34.0, 52.0], [26.0, 48.0]];
const MOST_BEADS: usize = 7;

#[derive(Default)]
pub struct Layout {
    pub nodes: Vec<Node>,
    /// For each node, the edge down to it, its column, and how far its centre hangs below the row's.
    places: Vec<(Option<Edge>, usize, f32)>,
    columns: Vec<Column>,
    rows: Vec<Row>,
}

struct Column {
    parent: Option<usize>,
    row: usize,
    width: f32,
    /// How far it reaches below the centre of its row.
    bottom: f32,
    beads: usize,
}

#[derive(Clone, Copy, Default)]
struct Row {
    half_height: f32,
    has_labels: bool,
    /// The furthest that a node in it lies to one side of its parent.
    spread: f32,
}

impl Layout {
    /// Gives a node a column of its own, and returns its index. It may sink a little below its row.
    pub fn add(&mut self, parent: Option<usize>, node: Node, edge: Edge, sink: f32) -> usize {
        let above = parent.map(|parent| self.places[parent].1);
        let row = above.map_or(0, |above| self.columns[above].row + 1);
        self.rows.resize(self.rows.len().max(row + 1), Row::default());
        let Row { half_height, has_labels, .. } = &mut self.rows[row];
        *half_height = half_height.max(node.height / 2.0);
        *has_labels |= !edge.label.is_empty();
        self.columns.push(Column {
            parent: above,
            row,
            width: small_width(&edge.label),
            bottom: 0.0,
            beads: 0,
        });
        self.place(parent, node, edge, self.columns.len() - 1, sink)
    }

    /// Whether a bead could hang under the latest node.
    pub fn has_room_for_bead(&self) -> bool {
        self.columns.last().is_some_and(|column| column.beads < MOST_BEADS)
    }

    /// Hangs a node so far under the latest, which is its sibling. There is no room for a label on its edge.
    pub fn hang(&mut self, parent: Option<usize>, node: Node, edge: Edge, gap: f32) -> usize {
        let column = self.columns.len() - 1;
        let drop = self.columns[column].bottom + gap + node.height / 2.0;
        self.place(parent, node, edge, column, drop)
    }

    fn place(&mut self, parent: Option<usize>, node: Node, edge: Edge, index: usize, drop: f32) -> usize {
        let column = &mut self.columns[index];
        (column.width, column.bottom) = (column.width.max(node.width), drop + node.height / 2.0);
        column.beads += 1;
        let route = if column.row % 2 == 1 { Route::Bracket } else { Route::Down };
        let parent = parent.map(|parent| self.nodes[parent].key);
        self.places.push((parent.map(|from| Edge { from, to: node.key, route, ..edge }), index, drop));
        self.nodes.push(Node { parent, ..node });
        self.nodes.len() - 1
    }

    /// The nodes keep their indices.
    pub fn into_scene(mut self) -> Scene {
        let across = self.across();
        for (column, x) in self.columns.iter().zip(&across) {
            let spread = &mut self.rows[column.row].spread;
            *spread = spread.max(column.parent.map_or(0.0, |parent| (x - across[parent]).abs()));
        }
        let down = self.down();
        for (node, &(_, index, drop)) in self.nodes.iter_mut().zip(&self.places) {
            let column = &self.columns[index];
            node.centre = Point::new(across[index], down[column.row] + drop);
            if column.beads > 1 && node.shape == Shape::Pill {
                node.width = column.width;
            }
        }
        let edges = self.places.into_iter().filter_map(|(edge, ..)| edge).collect();
        Scene { nodes: self.nodes, edges, ..Scene::default() }
    }

    /// The centre of each row. A wide fan of clauses gets more height, so that its curves stay apart.
    fn down(&self) -> Vec<f32> {
        let mut end = 0.0;
        let centre = |(index, row): (usize, &Row)| {
            let fan = if index % 2 == 0 { 8.0 * (row.spread / 40.0).sqrt().floor() } else { 0.0 };
            let gap = GAPS[index % 2][usize::from(row.has_labels)] + fan;
            end += if index == 0 { row.half_height } else { gap + 2.0 * row.half_height };
            end - row.half_height
        };
        self.rows.iter().enumerate().map(centre).collect()
    }

    /// The centre of each column, from a tidy tree in which a long column has a stand-in for each row that it passes.
    fn across(&self) -> Vec<f32> {
        let (mut tree, down) = (Tree::default(), self.down());
        let mut stand_in = |parent, width| {
            tree.add(parent, Node { key: Key::of("column", tree.len() as u64), width, ..Node::default() })
        };
        for column in &self.columns {
            stand_in(column.parent, column.width);
        }
        for (mut last, column) in self.columns.iter().enumerate() {
            let bottom = down[column.row] + column.bottom;
            let passes = |&row: &usize| bottom > down[row] + self.rows[row].half_height + 1.0;
            for _ in (column.row..self.rows.len() - 1).take_while(passes) {
                last = stand_in(Some(last), column.width);
            }
        }
        tree.into_scene(Growth::Down).nodes.iter().map(|node| node.centre.x).collect()
    }
}

/// The width of words in the small type of notes and edges.
pub fn small_width(words: &Text) -> f32 {
    if words.is_empty() { 0.0 } else { two_lines(Key::default(), Shape::Box, "", words.clone()).width - 20.0 }
}
