//! Numbered records whose numbers are used again.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug)]
pub struct Slab<T> {
    items: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    pub fn insert(&mut self, item: T) -> u32 {
        let Some(number) = self.free.pop() else {
            self.items.push(Some(item));
            return self.items.len() as u32 - 1;
        };
        self.items[number as usize] = Some(item);
        number
    }

    pub fn remove(&mut self, number: u32) -> T {
        self.free.push(number);
        self.items[number as usize].take().expect("a record is removed once")
    }

    pub fn get(&self, number: u32) -> Option<&T> {
        self.items.get(number as usize)?.as_ref()
    }

    pub fn len(&self) -> usize {
        self.items.len() - self.free.len()
    }

    /// Every number in use is below this.
    pub fn extent(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.first(usize::MAX)
    }

    /// The records among the first so many numbers, which bounds the time taken.
    pub fn first(&self, count: usize) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.items).take(count).filter_map(|(number, item)| Some((number, item.as_ref()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut().flatten()
    }

    /// Afterwards the lowest free numbers are used first, so the records stay close together.
    pub fn retain(&mut self, mut keep: impl FnMut(u32, &mut T) -> bool) {
        for (number, place) in (0..).zip(&mut self.items) {
            place.take_if(|item| !keep(number, item));
        }
        self.items.truncate(self.items.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        self.free.clear();
        let numbers = (0..self.items.len() as u32).rev();
        self.free.extend(numbers.filter(|&number| self.items[number as usize].is_none()));
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        self.items[number as usize].as_ref().expect("a record outlives what points to it")
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, number: u32) -> &mut T {
        self.items[number as usize].as_mut().expect("a record outlives what points to it")
    }
}
