//! Tables, plots, CSV and JSON of errors against mesh width.
