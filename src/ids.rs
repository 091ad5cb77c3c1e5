//! Typed indices, and the tables that they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A position in a [`Table`].
pub trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a 32-bit index type.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $crate::ids::Id for $name {
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

/// A vector that only its own kind of index can index.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<I, T> {
    items: Vec<T>,
    index: PhantomData<I>,
}

impl<I: Id, T> Table<I, T> {
    pub fn filled(len: usize, item: T) -> Self
    where
        T: Clone,
    {
        vec![item; len].into()
    }

    pub fn push(&mut self, item: T) -> I {
        self.items.push(item);
        I::new(self.items.len() - 1)
    }

    /// Keeps the items that `order` names, in that order, with no second copy of the table. Gives the new id of each.
    pub fn rearrange(&mut self, order: &[I]) -> Table<I, Option<I>> {
        let mut new_ids: Table<I, Option<I>> = Table::filled(self.len(), None);
        order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = Some(I::new(new)));
        let mut homes = new_ids.items.clone();
        for index in 0..self.len() {
            while let Some(home) = homes[index].map(I::index).filter(|&home| home != index) {
                self.items.swap(index, home);
                homes.swap(index, home);
            }
        }
        self.items.truncate(order.len());
        self.items.shrink_to_fit();
        new_ids
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.index())
    }

    /// The item, after as many copies of `filler` have been added as it takes for there to be one.
    pub fn reach(&mut self, id: I, filler: T) -> &mut T
    where
        T: Clone,
    {
        if self.items.len() <= id.index() {
            self.items.resize(id.index() + 1, filler);
        }
        &mut self[id]
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.items.len()).map(I::new)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.items.iter().enumerate().map(|(index, item)| (I::new(index), item))
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.items.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.items.iter_mut()
    }

    pub fn into_values(self) -> std::vec::IntoIter<T> {
        self.items.into_iter()
    }
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for Table<I, T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, index: PhantomData }
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    id! { Letter }

    #[test]
    fn rearranging_keeps_the_named_items_in_their_new_order() {
        let mut table: Table<Letter, char> = "abcde".chars().collect();
        let new_ids = table.rearrange(&[4, 0, 3].map(Letter));
        assert_eq!(table.values().collect::<String>(), "ead");
        assert_eq!(new_ids, [Some(1), None, None, Some(2), Some(0)].map(|id| id.map(Letter)).into_iter().collect());
    }
}
