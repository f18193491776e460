//! Numbers in LEB128, and texts and lists after their length.

/// The bits of a number that one byte holds.
const BITS: u32 = 7;
/// Marks each byte of a number but the last.
const MORE: u8 = 1 << BITS;

#[derive(Default)]
pub(super) struct Output(pub Vec<u8>);

impl Output {
    pub fn number(&mut self, mut number: u64) {
        while number >= MORE.into() {
            self.0.push(number as u8 | MORE);
            number >>= BITS;
        }
        self.0.push(number as u8);
    }

    pub fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.0.extend(text.as_bytes());
    }

    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }
}

/// Each method gives `None` if the bytes hold no such thing.
pub(super) struct Input<'a>(pub &'a [u8]);

impl Input<'_> {
    pub fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(BITS as usize) {
            let &byte = self.0.split_off_first()?;
            number |= u64::from(byte & !MORE) << shift;
            if byte & MORE == 0 {
                return number.try_into().ok();
            }
        }
        None
    }

    pub fn flag(&mut self) -> Option<bool> {
        Some(self.number::<u8>()? == 1)
    }

    pub fn text(&mut self) -> Option<String> {
        let length: usize = self.number()?;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let length: usize = self.number()?;
        let mut items = Vec::with_capacity(length.min(self.0.len()));
        for _ in 0..length {
            items.push(read(self)?);
        }
        Some(items)
    }
}
