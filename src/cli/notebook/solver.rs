//! Compares a Python function with a scheme. The function stays in the process that started us.
//!
//! For each step we send `old`, a list for each field, and the `mesh` if it is a new one. The reply is a line with the
//! new values. Before it may come lines `? unknown derivative left right t`, each of which asks for exact data.

use super::{Fallible, forms, on, receive, send};
use crate::report::json::{Json, json};
use crate::report::solver as report;
use crate::verify::file::File;
use crate::verify::solver::{Fields, Mesh, compare_fields};

fn mesh_json(mesh: &Mesh) -> Json {
    json!({
        "widths": mesh.widths,
        "centres": mesh.centres,
        "labels": mesh.labels,
        "bounded": mesh.bounded,
        "length": mesh.length,
        "h": mesh.h,
        "dt": mesh.dt,
        "lambda_": mesh.lambda,
        "u": mesh.u,
    })
}

fn request(fields: &Fields, mut old: &[f64]) -> Json {
    let lists = fields.list.iter().map(|field| {
        let (of_field, rest) = old.split_at(field.count);
        old = rest;
        of_field.iter().collect::<Json>()
    });
    [("old", lists.collect::<Json>())].into_iter().collect()
}

/// `None` if the equation has no such unknown.
fn exact_datum(mesh: &Mesh, unknowns: usize, query: &str) -> Option<f64> {
    let [unknown, derivative, left, right, t] = query.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let unknown = unknown.parse().ok().filter(|&unknown| unknown < unknowns)?;
    Some(mesh.average_of(unknown, derivative.parse().ok()?, left.parse().ok()?, right.parse().ok()?, t.parse().ok()?))
}

fn new_values(mesh: &Mesh, unknowns: usize) -> Fallible<Vec<f64>> {
    loop {
        let line = receive()?;
        let Some(query) = line.strip_prefix('?') else {
            return Ok(line.split_whitespace().map(str::parse).collect::<Result<_, _>>()?);
        };
        send(&json!({ "exact": exact_datum(mesh, unknowns, query).map(crate::report::number::json) }))?;
    }
}

pub(super) fn compare(file: &File) -> Fallible<Json> {
    let scheme = on(file, || file.variant().at_values())?;
    let mut known_width = None;
    let mut step = |mesh: &Mesh, fields: &Fields, old: &[f64]| {
        let mut message = request(fields, old);
        if known_width.replace(mesh.h) != Some(mesh.h) {
            message["mesh"] = mesh_json(mesh);
        }
        send(&message)?;
        new_values(mesh, scheme.equation.unknowns().len())
    };
    // No values end the trial, which is all that is left to do if Python has gone.
    let check = on(file, || {
        Ok(compare_fields(&scheme, &mut |mesh, fields, old| step(mesh, fields, old).unwrap_or_default())?)
    })?;
    Ok(forms(report::json(file.title(), &check), &check.to_string(), &report::document(file.title(), &check)))
}
