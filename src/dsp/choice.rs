//! Enums whose variants have stable ids and readable labels.

/// Declares an enum with `IDS`, `LABELS` and `from_index`, in the order of its variants.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($(#[$mark:meta])* $variant:ident = $id:literal, $label:literal;)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($(#[$mark])* $variant,)+
        }

        impl $name {
            pub(crate) const IDS: &[&str] = &[$($id,)+];
            pub(crate) const LABELS: &[&str] = &[$($label,)+];

            /// The last variant for an index past the end.
            pub(crate) fn from_index(index: usize) -> Self {
                let all = [$(Self::$variant,)+];
                all[index.min(all.len() - 1)]
            }
        }
    };
}
pub(crate) use choice;
