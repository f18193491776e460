//! Sixteen lanes on AVX-512.
//!
//! Every `unsafe` block here calls AVX-512F intrinsics, which touch no memory and need only the
//! instruction set. `Vector` is private and is used only under [`Detected::drive`], which cannot be
//! called without the proof that the CPU has it.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::driver;
use super::lanes::Lanes;
use super::run::{Ended, Mode, Run};

/// The proof that this CPU has AVX-512F.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Detected(());

impl Detected {
    pub(super) fn new() -> Option<Self> {
        is_x86_feature_detected!("avx512f").then_some(Self(()))
    }

    pub(super) fn drive(self, runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Ended> {
        #[target_feature(enable = "avx512f")]
        fn enabled(runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Ended> {
            driver::drive::<Vector>(runs, mode, jobs)
        }
        // SAFETY: `self` exists only if the instruction set was detected.
        unsafe { enabled(runs, mode, jobs) }
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Vector(__m512i);

impl Lanes for Vector {
    type Mask = __mmask16;
    const COUNT: usize = 16;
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
        Self(unsafe { _mm512_set1_epi32(value as i32) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(unsafe { _mm512_add_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(unsafe { _mm512_sub_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(unsafe { _mm512_min_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(unsafe { _mm512_or_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_right(self, other: Self) -> Self {
        Self(unsafe { _mm512_srlv_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn shift_left(self, other: Self) -> Self {
        Self(unsafe { _mm512_sllv_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn gt(self, other: Self) -> Self::Mask {
        unsafe { _mm512_cmpgt_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn eq(self, other: Self) -> Self::Mask {
        unsafe { _mm512_cmpeq_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm512_mask_mov_epi32(no.0, mask, yes.0) })
    }

    #[inline(always)]
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        a & b
    }

    #[inline(always)]
    fn either(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        a | b
    }

    #[inline(always)]
    fn except(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        a & !b
    }

    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        mask.into()
    }

    #[inline(always)]
    fn sub_where(self, mask: Self::Mask, other: Self) -> Self {
        Self(unsafe { _mm512_mask_sub_epi32(self.0, mask, self.0, other.0) })
    }

    #[inline(always)]
    fn add_where(self, mask: Self::Mask, other: Self) -> Self {
        Self(unsafe { _mm512_mask_add_epi32(self.0, mask, self.0, other.0) })
    }

    #[inline(always)]
    fn min_where(self, mask: Self::Mask, other: Self) -> Self {
        Self(unsafe { _mm512_mask_min_epi32(self.0, mask, self.0, other.0) })
    }

    // A difference that is negative is huge when it is read as unsigned.
    #[inline(always)]
    fn take(self, mask: Self::Mask, width: Self) -> Self {
        Self(unsafe { _mm512_mask_min_epu32(self.0, mask, self.0, self.sub(width).0) })
    }

    #[inline(always)]
    fn at_most_where(self, mask: Self::Mask, other: Self) -> Self::Mask {
        unsafe { _mm512_mask_cmple_epi32_mask(mask, self.0, other.0) }
    }
}
