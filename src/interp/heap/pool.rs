//! The objects of one kind.

use std::ops::{Index, IndexMut};

use crate::ids::{Id, Table};

pub trait Object: Default {
    /// The memory that it takes outside its place in the pool.
    fn bytes(&self) -> usize;

    /// Gives back room that it no longer needs.
    fn trim(&mut self) {}
}

/// What the allocator takes for a request.
pub fn allocated(bytes: usize) -> usize {
    bytes.next_multiple_of(16)
}

/// The place of a dead object is used again.
pub struct Pool<Ref, T> {
    objects: Table<Ref, T>,
    marks: Table<Ref, bool>,
    free: Vec<Ref>,
    /// What the objects take, dead ones included until the next sweep.
    pub bytes: usize,
}

impl<Ref: Id, T: Object> Pool<Ref, T> {
    /// What an object takes in the lists above.
    pub const PLACE: usize = size_of::<T>() + size_of::<bool>() + size_of::<Ref>();

    pub fn new() -> Self {
        Pool { objects: Table::default(), marks: Table::default(), free: Vec::new(), bytes: 0 }
    }

    pub fn add(&mut self, object: T) -> Ref {
        self.bytes += Self::PLACE + object.bytes();
        let place = self.free.pop().unwrap_or_else(|| {
            self.marks.push(false);
            self.objects.push(T::default())
        });
        self.objects[place] = object;
        place
    }

    /// Changes an object in a way that may change its size.
    pub fn change<R>(&mut self, place: Ref, change: impl FnOnce(&mut T) -> R) -> R {
        let object = &mut self.objects[place];
        self.bytes -= object.bytes();
        let result = change(object);
        self.bytes += object.bytes();
        result
    }

    /// Keeps an object through the next sweep, and tells whether that is news.
    pub fn mark(&mut self, place: Ref) -> bool {
        !std::mem::replace(&mut self.marks[place], true)
    }

    pub fn sweep(&mut self) {
        self.free.clear();
        self.bytes = 0;
        for place in self.objects.ids().rev() {
            if std::mem::take(&mut self.marks[place]) {
                self.objects[place].trim();
                self.bytes += Self::PLACE + self.objects[place].bytes();
            } else {
                self.objects[place] = T::default();
                self.free.push(place);
            }
        }
    }

    /// How many places a sweep visits.
    pub fn places(&self) -> usize {
        self.objects.len()
    }
}

impl<Ref: Id, T> Index<Ref> for Pool<Ref, T> {
    type Output = T;

    fn index(&self, place: Ref) -> &T {
        &self.objects[place]
    }
}

impl<Ref: Id, T> IndexMut<Ref> for Pool<Ref, T> {
    fn index_mut(&mut self, place: Ref) -> &mut T {
        &mut self.objects[place]
    }
}
