//! The hash table of one argument (figure 5): for each item, the group of the clauses that have it,
//! in order of number. The clauses with a variable there are one more group, read along with each.

use super::{ClauseNumber, Item};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// What a sequencer reports when its groups have run out.
pub const END: ClauseNumber = ClauseNumber::MAX;

/// The clauses that match one item of a goal, with a cursor.
pub trait Column: Copy {
    /// The number under the cursor.
    fn number(&self) -> ClauseNumber;

    /// Moves to the first number that is at least `target`, and gives how many it passed.
    fn leap(&mut self, target: ClauseNumber) -> u32;

    /// How many numbers are left.
    fn left(&self) -> usize;
}

#[derive(Clone, Default)]
pub struct Packed {
    groups: Vec<(Item, u64)>,
    variables: u64,
}

#[derive(Clone, Copy)]
pub struct PackedColumn(pub u64);

impl Packed {
    #[inline]
    pub fn is_blank(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn write(&mut self, item: Option<Item>, number: ClauseNumber) {
        match item.map(|item| self.groups.iter().position(|group| group.0 == item).ok_or(item)) {
            None => self.variables |= 1 << number,
            Some(Ok(group)) => self.groups[group].1 |= 1 << number,
            Some(Err(item)) => self.groups.push((item, 1 << number)),
        }
    }

    pub fn delete(&mut self, item: Option<Item>, number: ClauseNumber) {
        self.variables &= !(1 << number);
        if let Some(group) = self.groups.iter().position(|group| Some(group.0) == item) {
            self.groups[group].1 &= !(1 << number);
            if self.groups[group].1 == 0 {
                self.groups.swap_remove(group);
            }
        }
    }

    #[inline]
    pub fn column(&self, item: Item) -> PackedColumn {
        PackedColumn(
            self.variables | self.groups.iter().find(|group| group.0 == item).map_or(0, |group| group.1),
        )
    }
}

impl Column for PackedColumn {
    #[inline]
    fn number(&self) -> ClauseNumber {
        if self.0 == 0 { END } else { self.0.trailing_zeros() as ClauseNumber }
    }

    #[inline]
    fn leap(&mut self, target: ClauseNumber) -> u32 {
        let passed = self.0 & ((1 << target.clamp(0, 63)) - 1);
        self.0 ^= passed;
        passed.count_ones()
    }

    fn left(&self) -> usize {
        self.0.count_ones() as usize
    }
}

/// Most groups of a large table are one number or a run of them, and need no allocation.
#[derive(Clone, Default)]
pub enum Group {
    #[default]
    Empty,
    /// From the first to the last.
    Run(ClauseNumber, ClauseNumber),
    #[allow(clippy::box_collection, reason = "it keeps the entries of a large hash table small")]
    Many(Box<VecDeque<ClauseNumber>>),
}

/// The place of the first number that is at least `target`, among rising numbers, from `start` on.
#[inline]
pub fn place_of(
    target: ClauseNumber,
    start: usize,
    length: usize,
    number: impl Fn(usize) -> ClauseNumber,
) -> usize {
    if start >= length || number(start) >= target {
        return start;
    }
    // Numbers rise by at least one, and usually by exactly one.
    let (mut low, mut high) =
        (start + 1, length.min(start.saturating_add(target.abs_diff(number(start)) as usize)));
    if number(high - 1) < target {
        return high;
    }
    while low < high {
        let middle = low.midpoint(high);
        if number(middle) < target { low = middle + 1 } else { high = middle }
    }
    low
}

impl Group {
    pub fn of_bits(bits: u64) -> Self {
        let mut group = Self::Empty;
        (0..64).filter(|number| bits >> number & 1 == 1).for_each(|number| group.insert(number));
        group
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Run(first, last) => first.abs_diff(*last) as usize + 1,
            Self::Many(members) => members.len(),
        }
    }

    #[inline]
    fn member(&self, place: usize) -> ClauseNumber {
        match self {
            Self::Run(first, _) if place < self.len() => first.wrapping_add(place as ClauseNumber),
            Self::Many(members) => members.get(place).copied().unwrap_or(END),
            _ => END,
        }
    }

    fn listed(&mut self) -> &mut Self {
        if let Self::Run(first, last) = *self {
            *self = Self::Many(Box::new((first..=last).collect()));
        }
        self
    }

    /// The number must be below all members or above them all.
    pub fn insert(&mut self, number: ClauseNumber) {
        match self {
            Self::Empty => *self = Self::Run(number, number),
            Self::Run(first, _) if number == *first - 1 => *first = number,
            Self::Run(_, last) if number == *last + 1 => *last = number,
            Self::Run(..) => self.listed().insert(number),
            Self::Many(members) if members.front() > Some(&number) => members.push_front(number),
            Self::Many(members) => members.push_back(number),
        }
    }

    pub fn remove(&mut self, number: ClauseNumber) {
        match self {
            Self::Run(first, last) if first == last => *self = Self::Empty,
            Self::Run(first, _) if number == *first => *first += 1,
            Self::Run(_, last) if number == *last => *last -= 1,
            Self::Run(..) => self.listed().remove(number),
            Self::Many(members) if members.len() > 1 => {
                members.remove(place_of(number, 0, members.len(), |place| members[place]));
            }
            _ => *self = Self::Empty,
        }
    }

    /// For members, in rising order.
    pub fn remove_all(&mut self, numbers: &[ClauseNumber]) {
        let mut next = numbers.iter().peekable();
        match self.listed() {
            Self::Many(members) if members.len() > numbers.len() => {
                members.retain(|member| next.next_if_eq(&member).is_none())
            }
            _ => *self = Self::Empty,
        }
    }
}

#[derive(Clone, Default)]
pub struct Listed {
    groups: FxHashMap<Item, Group>,
    variables: Group,
}

#[derive(Clone, Copy)]
pub struct ListedColumn<'a> {
    groups: [&'a Group; 2],
    places: [usize; 2],
    number: ClauseNumber,
}

impl From<&Packed> for Listed {
    fn from(packed: &Packed) -> Self {
        let groups = packed.groups.iter().map(|&(item, bits)| (item, Group::of_bits(bits))).collect();
        Self { groups, variables: Group::of_bits(packed.variables) }
    }
}

impl Listed {
    pub fn is_blank(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn write(&mut self, item: Option<Item>, number: ClauseNumber) {
        item.map_or(&mut self.variables, |item| self.groups.entry(item).or_default()).insert(number);
    }

    pub fn delete(&mut self, item: Option<Item>, number: ClauseNumber) {
        let Some(item) = item else { return self.variables.remove(number) };
        match self.groups.get_mut(&item) {
            Some(group) if group.len() > 1 => group.remove(number),
            _ => drop(self.groups.remove(&item)),
        }
    }

    /// For entries in rising order of number.
    pub fn delete_all(&mut self, entries: impl Iterator<Item = (Option<Item>, ClauseNumber)>) {
        let mut by_item: FxHashMap<_, Vec<_>> = FxHashMap::default();
        entries.for_each(|(item, number)| by_item.entry(item).or_default().push(number));
        for (item, numbers) in by_item {
            match item.map(|item| (item, self.groups.get_mut(&item))) {
                None => self.variables.remove_all(&numbers),
                Some((_, Some(group))) if group.len() > numbers.len() => group.remove_all(&numbers),
                Some((item, _)) => drop(self.groups.remove(&item)),
            }
        }
    }

    #[inline]
    pub fn column(&self, item: Item) -> ListedColumn<'_> {
        ListedColumn::new(self.groups.get(&item).unwrap_or(&Group::Empty), &self.variables)
    }
}

impl<'a> ListedColumn<'a> {
    #[inline]
    pub fn new(exact: &'a Group, variables: &'a Group) -> Self {
        Self { groups: [exact, variables], places: [0; 2], number: exact.member(0).min(variables.member(0)) }
    }
}

impl Column for ListedColumn<'_> {
    #[inline]
    fn number(&self) -> ClauseNumber {
        self.number
    }

    fn leap(&mut self, target: ClauseNumber) -> u32 {
        if self.number >= target {
            return 0;
        }
        let before = self.places[0] + self.places[1];
        self.number = END;
        for (group, place) in self.groups.iter().zip(&mut self.places) {
            *place = place_of(target, *place, group.len(), |place| group.member(place));
            self.number = self.number.min(group.member(*place));
        }
        (self.places[0] + self.places[1] - before) as u32
    }

    fn left(&self) -> usize {
        self.groups[0].len() + self.groups[1].len() - self.places[0] - self.places[1]
    }
}
