//! Lists, which are shared and changed in place.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::error::{Error, Result};
use crate::memory::Charge;

/// A reference to a list, or nil. Two are equal if their items are.
#[derive(Clone, PartialEq)]
pub(crate) struct List(Option<Rc<RefCell<Items>>>);

#[derive(Clone, PartialEq)]
pub(crate) enum Item {
    Number(u64),
    List(List),
}

struct Items {
    items: VecDeque<Item>,
    charge: Charge,
}

impl PartialEq for Items {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

/// What a list takes that has room for this many items.
fn bytes(capacity: usize) -> usize {
    size_of::<RefCell<Items>>() + 2 * size_of::<usize>() + capacity * size_of::<Item>()
}

#[cold]
fn no_item(place: usize) -> Error {
    Error::new(format!("this list has no item {}", place as i64))
}

impl List {
    pub(crate) const NIL: Self = Self(None);

    pub(crate) fn new() -> Result<Self> {
        let items = Items { items: VecDeque::new(), charge: Charge::new(bytes(0))? };
        Ok(Self(Some(Rc::new(RefCell::new(items)))))
    }

    #[inline]
    fn items(&self) -> Result<RefMut<'_, Items>> {
        self.0.as_ref().map(|items| items.borrow_mut()).ok_or_else(|| Error::new("this list is NIL"))
    }

    #[inline]
    pub(crate) fn len(&self) -> Result<usize> {
        Ok(self.items()?.items.len())
    }

    #[inline]
    pub(crate) fn get(&self, place: usize) -> Result<Item> {
        self.items()?.items.get(place).cloned().ok_or_else(|| no_item(place))
    }

    pub(crate) fn set(&self, place: usize, item: Item) -> Result<()> {
        *self.items()?.items.get_mut(place).ok_or_else(|| no_item(place))? = item;
        Ok(())
    }

    #[inline]
    pub(crate) fn append(&self, item: Item) -> Result<()> {
        let Items { items, charge } = &mut *self.items()?;
        if items.len() == items.capacity() {
            let more = items.len().max(4);
            charge.raise_to(bytes(items.len() + more))?;
            items.reserve_exact(more);
        }
        items.push_back(item);
        Ok(())
    }

    /// Takes out the first item that equals this one.
    pub(crate) fn remove(&self, item: &Item) -> Result<()> {
        let items = &mut self.items()?.items;
        if let Some(place) = items.iter().position(|other| other == item) {
            items.remove(place);
        }
        Ok(())
    }
}
