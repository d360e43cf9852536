//! NumPy's `.npy` arrays of plain numbers.

use std::io::{self, Write};

const MAGIC: &[u8] = b"\x93NUMPY";

/// Writes a `rows` by `columns` matrix of `f64`, given column by column, as `numpy.load` reads it.
pub fn write_npy(out: &mut dyn Write, rows: usize, columns: usize, column_major: &[f64]) -> io::Result<()> {
    if rows.checked_mul(columns) != Some(column_major.len()) {
        let problem = format!("{} values do not fill {rows} rows and {columns} columns", column_major.len());
        return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
    }
    let header = format!("{{'descr': '<f8', 'fortran_order': True, 'shape': ({rows}, {columns}), }}");
    // The values start at a multiple of 64 bytes, after ten fixed bytes and the header's newline.
    let padded = (header.len() + 11).next_multiple_of(64) - 11;
    out.write_all(&[MAGIC, &[1, 0], &(padded as u16 + 1).to_le_bytes()].concat())?;
    writeln!(out, "{header:padded$}")?;
    column_major.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))
}

/// An array whose data is as long as its header says.
pub(super) struct Array {
    pub shape: Vec<usize>,
    /// NumPy's letter for the type: b, i, u, f, c, S or U.
    pub kind: u8,
    width: usize,
    big_endian: bool,
    fortran_order: bool,
    data: Vec<u8>,
}

impl Array {
    /// `None` if the bytes are damaged, or hold objects or records.
    pub fn parse(mut bytes: Vec<u8>) -> Option<Self> {
        let (start, length) = match *bytes.strip_prefix(MAGIC)? {
            [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
            [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return None,
        };
        let header = str::from_utf8(bytes.get(start..)?.get(..length)?).ok()?;
        let value = |key: &str| Some(header.split_once(key)?.1.trim_start());
        let descriptor = value("'descr':")?.strip_prefix('\'')?.split('\'').next()?;
        let (&[order, kind], size) = descriptor.split_at_checked(2).map(|(code, size)| (code.as_bytes(), size))? else {
            return None;
        };
        let width = usize::from(size.parse::<u8>().ok()?) * if kind == b'U' { 4 } else { 1 };
        let sides = value("'shape':")?.strip_prefix('(')?.split(')').next()?.split(',').map(str::trim);
        let shape = sides.filter(|side| !side.is_empty()).map(|side| side.trim_end_matches('L').parse().ok());
        let shape: Vec<usize> = shape.collect::<Option<_>>()?;
        let fortran_order = value("'fortran_order':")?.starts_with("True");
        bytes.drain(..start + length);
        let size = shape.iter().try_fold(width, |size, &side| size.checked_mul(side))?;
        let is_whole = width > 0 && size == bytes.len() && b"biufcSU".contains(&kind);
        is_whole.then_some(Self { shape, kind, width, big_endian: order == b'>', fortran_order, data: bytes })
    }

    pub fn len(&self) -> usize {
        self.data.len() / self.width
    }

    pub fn text(&self) -> String {
        self.data.iter().filter(|&&byte| byte != 0).take(16).map(|&byte| char::from(byte)).collect()
    }

    /// The bytes of the element at `index` in row-major order.
    fn element(&self, mut index: usize) -> Option<&[u8]> {
        if index >= self.len() {
            return None;
        }
        if self.fortran_order {
            let step = |(rest, place): (usize, usize), &side: &usize| (rest / side, place * side + rest % side);
            index = self.shape.iter().rev().fold((index, 0), step).1;
        }
        Some(&self.data[index * self.width..][..self.width])
    }

    fn bits(&self, index: usize) -> Option<u64> {
        let bytes = self.element(index).filter(|_| self.width <= 8)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Some(if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    pub fn integer(&self, index: usize) -> Option<i64> {
        let bits = self.bits(index)?;
        let spare = 64 - 8 * self.width;
        match self.kind {
            b'i' => Some((bits << spare) as i64 >> spare),
            b'u' | b'b' => bits.try_into().ok(),
            _ => None,
        }
    }

    pub fn real(&self, index: usize) -> Option<f64> {
        match (self.kind, self.width) {
            (b'f', 4) => Some(f32::from_bits(self.bits(index)? as u32).into()),
            (b'f', 8) => Some(f64::from_bits(self.bits(index)?)),
            _ => self.integer(index).map(|value| value as f64),
        }
    }

    pub fn is_zero(&self, index: usize) -> bool {
        let has_no_bits = || self.element(index).is_some_and(|bytes| bytes.iter().all(|&byte| byte == 0));
        self.real(index).map_or_else(has_no_bits, |value| value == 0.0)
    }
}
