//! One of the schemes that a comparison sets side by side.

use super::document::Line;
use crate::verify::audit::SchemeAudit;
use crate::verify::survey::ErrorAlongMesh;

pub(crate) struct Contender<'a> {
    pub name: Line,
    pub audit: &'a SchemeAudit,
    pub along_mesh: Option<&'a ErrorAlongMesh>,
}
