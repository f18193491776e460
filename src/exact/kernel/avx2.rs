//! Eight lanes on AVX2.
//!
//! Every `unsafe` block here calls AVX2 intrinsics, which touch no memory and need only the
//! instruction set. `Vector` is private and is used only by the methods of [`Detected`], which cannot
//! be called without the proof that the CPU has it.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use ganglab_search::{Batch, Observed, BATCH};

use super::driver;
use super::lanes::Lanes;
use super::run::{Ended, Mode, Run};
use super::watch::Watch;

/// The proof that this CPU has AVX2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Detected(());

impl Detected {
    pub(super) fn new() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub(super) fn drive(self, runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Ended> {
        #[target_feature(enable = "avx2")]
        fn enabled(runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Ended> {
            driver::drive::<Vector>(runs, mode, jobs)
        }
        // SAFETY: `self` exists only if the instruction set was detected.
        unsafe { enabled(runs, mode, jobs) }
    }

    pub(super) fn observe(self, watch: &Watch<'_>, batch: &Batch) -> [Observed; BATCH] {
        #[target_feature(enable = "avx2")]
        fn enabled(watch: &Watch<'_>, batch: &Batch) -> [Observed; BATCH] {
            watch.observe::<Vector>(batch)
        }
        // SAFETY: as in `drive`.
        unsafe { enabled(watch, batch) }
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Vector(__m256i);

impl Lanes for Vector {
    type Mask = Self;
    const COUNT: usize = 8;
    const BITS: u32 = 32;

    #[inline(always)]
    fn get(&self, lane: usize) -> i64 {
        // SAFETY: the types have the same size, the vector is more aligned, and any bits are valid
        // in both.
        unsafe { transmute::<&Self, &[i32; Self::COUNT]>(self)[lane].into() }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: i64) {
        // SAFETY: as in `get`.
        unsafe { transmute::<&mut Self, &mut [i32; Self::COUNT]>(self)[lane] = value as i32 }
    }

    #[inline(always)]
    fn splat(value: i64) -> Self {
        Self(unsafe { _mm256_set1_epi32(value as i32) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(unsafe { _mm256_add_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(unsafe { _mm256_sub_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(unsafe { _mm256_and_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(unsafe { _mm256_or_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_right(self, other: Self) -> Self {
        Self(unsafe { _mm256_srlv_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_left(self, other: Self) -> Self {
        Self(unsafe { _mm256_sllv_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn gt(self, other: Self) -> Self {
        Self(unsafe { _mm256_cmpgt_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn eq(self, other: Self) -> Self {
        Self(unsafe { _mm256_cmpeq_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm256_blendv_epi8(no.0, yes.0, mask.0) })
    }

    #[inline(always)]
    fn both(a: Self, b: Self) -> Self {
        a.and(b)
    }

    #[inline(always)]
    fn either(a: Self, b: Self) -> Self {
        a.or(b)
    }

    #[inline(always)]
    fn except(a: Self, b: Self) -> Self {
        Self(unsafe { _mm256_andnot_si256(b.0, a.0) })
    }

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(mask.0)) as u32 }
    }

    #[inline(always)]
    fn sub_where(self, mask: Self, other: Self) -> Self {
        self.sub(other.and(mask))
    }

    #[inline(always)]
    fn add_where(self, mask: Self, other: Self) -> Self {
        self.add(other.and(mask))
    }

    // A difference that is negative is huge when it is read as unsigned.
    #[inline(always)]
    fn take(self, mask: Self, width: Self) -> Self {
        Self(unsafe { _mm256_min_epu32(self.0, self.sub_where(mask, width).0) })
    }
}
