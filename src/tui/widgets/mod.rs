//! Drawing that panes and dialogs share.

mod frame;
pub mod list;
mod surface;
pub mod theme;

pub use frame::Frame;
pub use list::{List, ListCursor};
pub use surface::{Surface, cells_of, hanging, row_area, span, wrapped};
