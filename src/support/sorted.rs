//! The standard B-trees, but collected by insertion.

use std::collections::{BTreeMap, BTreeSet, btree_map};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortedMap<K, V>(BTreeMap<K, V>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortedSet<K>(BTreeSet<K>);

/// What both have: all of the inner tree's methods, and the traits of a collection.
macro_rules! wrapper {
    ($name:ident<$($type:ident),+>, $inner:ident, $item:ty) => {
        impl<$($type),+> $name<$($type),+> {
            pub const fn new() -> Self {
                Self($inner::new())
            }
        }

        impl<$($type),+> Default for $name<$($type),+> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($type: std::fmt::Debug),+> std::fmt::Debug for $name<$($type),+> {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(out)
            }
        }

        impl<$($type),+> std::ops::Deref for $name<$($type),+> {
            type Target = $inner<$($type),+>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<$($type),+> std::ops::DerefMut for $name<$($type),+> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }

        impl<$($type),+> FromIterator<$item> for $name<$($type),+>
        where
            K: Ord,
        {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                let mut inner = $inner::new();
                inner.extend(items);
                Self(inner)
            }
        }

        impl<$($type),+, const N: usize> From<[$item; N]> for $name<$($type),+>
        where
            K: Ord,
        {
            fn from(items: [$item; N]) -> Self {
                Self::from_iter(items)
            }
        }

        impl<$($type),+> IntoIterator for $name<$($type),+> {
            type Item = $item;
            type IntoIter = <$inner<$($type),+> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<'a, $($type),+> IntoIterator for &'a $name<$($type),+> {
            type Item = <&'a $inner<$($type),+> as IntoIterator>::Item;
            type IntoIter = <&'a $inner<$($type),+> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }
    };
}

wrapper!(SortedMap<K, V>, BTreeMap, (K, V));
wrapper!(SortedSet<K>, BTreeSet, K);

impl<K, V> SortedMap<K, V> {
    pub fn into_keys(self) -> btree_map::IntoKeys<K, V> {
        self.0.into_keys()
    }

    pub fn into_values(self) -> btree_map::IntoValues<K, V> {
        self.0.into_values()
    }
}

impl<'a, K, V> IntoIterator for &'a mut SortedMap<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = btree_map::IterMut<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter_mut()
    }
}
