//! Variables in move-to-front order (VMTF): the decision order of focused mode.
//!
//! No variable ahead of the cursor is open, so a search for a decision starts there.

use super::Var;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    behind: u32,
    ahead: u32,
    /// It grows towards the front.
    stamp: u64,
}

pub struct Queue {
    links: Vec<Link>,
    front: u32,
    cursor: u32,
    /// The stamp of the cursor, or 0 if it is at the end.
    cursor_stamp: u64,
    clock: u64,
}

impl Queue {
    pub fn new() -> Self {
        Self { links: Vec::new(), front: END, cursor: END, cursor_stamp: 0, clock: 0 }
    }

    pub fn add_var(&mut self, var: Var) {
        self.links.push(Link { behind: END, ahead: END, stamp: 0 });
        self.push_front(var);
    }

    #[inline]
    pub fn stamp(&self, var: Var) -> u64 {
        self.links[var.index()].stamp
    }

    /// Notes that the variable may be open.
    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.stamp(var) > self.cursor_stamp {
            self.point_at(var.0);
        }
    }

    /// Moves a variable that has a value to the front.
    pub fn bump(&mut self, var: Var) {
        let Link { behind, ahead, .. } = self.links[var.index()];
        if ahead == END {
            return;
        }
        if self.cursor == var.0 {
            self.point_at(behind);
        }
        self.links[ahead as usize].behind = behind;
        if behind != END {
            self.links[behind as usize].ahead = ahead;
        }
        self.push_front(var);
    }

    pub fn pop(&mut self) -> Option<Var> {
        let var = Var(self.cursor);
        self.point_at(self.links.get(var.index())?.behind);
        Some(var)
    }

    fn point_at(&mut self, cursor: u32) {
        self.cursor = cursor;
        self.cursor_stamp = self.links.get(cursor as usize).map_or(0, |link| link.stamp);
    }

    fn push_front(&mut self, var: Var) {
        self.clock += 1;
        self.links[var.index()] = Link { behind: self.front, ahead: END, stamp: self.clock };
        if self.front != END {
            self.links[self.front as usize].ahead = var.0;
        }
        self.front = var.0;
    }
}
