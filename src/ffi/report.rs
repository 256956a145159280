//! `sxr_report`: warnings and counts.

use super::arguments::{Handle, create, destroy, handle};
use super::constants::{Constant, sxr_severity};
use super::status::{sxr_status, value};
use crate::base::{Entry, Report, Result, error, lock};
use crate::meta::Name;
use std::collections::HashMap;
use std::ffi::c_char;
use std::ptr::null;
use std::sync::Mutex;

/// Collects the warnings and counts of the calls that have it in their options, on any thread.
pub struct sxr_report;

#[derive(Default)]
pub(super) struct Collected {
    pub report: Report,
    /// The texts that C has been given, which must stay where they are.
    lent: Mutex<HashMap<String, Name>>,
}

impl Handle for sxr_report {
    type Inner = Collected;
}

unsafe fn entry(report: *const sxr_report, index: usize) -> Result<Entry> {
    handle(report, "report")?.report.entry(index).ok_or_else(|| error!(NotFound, "the report has no entry {index}"))
}

unsafe fn lend(report: *const sxr_report, text: String) -> Result<*const c_char> {
    let mut lent = lock(&handle(report, "report")?.lent);
    Ok(lent.entry(text).or_insert_with_key(|text| Name::unchecked(&text.replace('\0', " "))).as_ptr())
}

/// Makes an empty report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_new(report: *mut *mut sxr_report) -> sxr_status {
    create(report, "report", || Ok(Collected::default()))
}

/// Frees a report. A writer that was opened with it may go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_free(report: *mut sxr_report) {
    destroy(report);
}

/// Forgets every entry and count. The texts that the report gave out end here, and not before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_clear(report: *mut sxr_report) {
    value((), || {
        let collected = handle(report, "report")?;
        collected.report.clear();
        lock(&collected.lent).clear();
        Ok(())
    });
}

/// How many entries there are. An entry that is there already is not added again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_count(report: *const sxr_report) -> usize {
    value(0, || Ok(handle(report, "report")?.report.len()))
}

/// An entry, as a sentence that stands alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_message(report: *const sxr_report, index: usize) -> *const c_char {
    value(null(), || lend(report, entry(report, index)?.message))
}

/// How much an entry matters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_severity(report: *const sxr_report, index: usize) -> sxr_severity {
    value(0, || Ok(entry(report, index)?.severity.to_c()))
}

/// The channel, attribute or layer that an entry is about; "" for the whole file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_subject(report: *const sxr_report, index: usize) -> *const c_char {
    value(null(), || lend(report, entry(report, index)?.subject))
}

/// How many samples, pixels or chunks an entry is about; 0 if it counts nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_occurrences(report: *const sxr_report, index: usize) -> u64 {
    value(0, || Ok(entry(report, index)?.count))
}

/// How many samples in all were clamped under SXR_WRITE_CLAMP or SXR_READ_CLAMP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sxr_report_clamped(report: *const sxr_report) -> u64 {
    value(0, || Ok(handle(report, "report")?.report.clamped_samples()))
}
