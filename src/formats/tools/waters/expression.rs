//! Guards and actions, with their names resolved, and their values.

/// A number, or the id of an enumeration's literal or a node's name. Truth values are 0 and 1.
pub(super) type Value = i32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Quotient,
    Remainder,
    Least,
    Greatest,
}

/// About as deep as the XML that it came from. A slot is a component's position in the module.
#[derive(Clone)]
pub(super) enum Expression {
    Constant(Value),
    Current(usize),
    /// `x'`
    Next(usize),
    Not(Box<Self>),
    Binary(Operator, Box<[Self; 2]>),
    /// If, then, else.
    Choice(Box<[Self; 3]>),
}

/// By slot, the values before and after a step.
#[derive(Default)]
pub(super) struct Valuation {
    pub current: Vec<Value>,
    pub next: Vec<Value>,
}

impl Valuation {
    pub fn of_slots(slots: usize) -> Self {
        Self { current: vec![0; slots], next: vec![0; slots] }
    }
}

impl Operator {
    pub fn of(sign: &str) -> Option<Self> {
        Some(match sign {
            "&" => Self::And,
            "|" => Self::Or,
            "==" => Self::Equal,
            "!=" => Self::Unequal,
            "<" => Self::Less,
            "<=" => Self::AtMost,
            ">" => Self::Greater,
            ">=" => Self::AtLeast,
            "+" => Self::Plus,
            "-" => Self::Minus,
            "*" => Self::Times,
            "/" => Self::Quotient,
            "%" => Self::Remainder,
            _ => return None,
        })
    }

    /// The value of one operand that is the result whatever the other.
    fn decisive(self) -> Option<Value> {
        match self {
            Self::And => Some(0),
            Self::Or => Some(1),
            _ => None,
        }
    }

    fn apply(self, left: Value, right: Value) -> Result<Value, String> {
        let result = match self {
            Self::And => Some((truth(left)? && truth(right)?).into()),
            Self::Or => Some((truth(left)? || truth(right)?).into()),
            Self::Equal => Some((left == right).into()),
            Self::Unequal => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::AtMost => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::AtLeast => Some((left >= right).into()),
            Self::Plus => left.checked_add(right),
            Self::Minus => left.checked_sub(right),
            Self::Times => left.checked_mul(right),
            Self::Quotient | Self::Remainder if right == 0 => return Err("division by zero".into()),
            Self::Quotient => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::Least => Some(left.min(right)),
            Self::Greatest => Some(left.max(right)),
        };
        result.ok_or_else(|| "a result does not fit in 32 bits".into())
    }
}

fn truth(value: Value) -> Result<bool, String> {
    match value {
        0 | 1 => Ok(value == 1),
        _ => Err(format!("{value} is used as a truth value, which must be 0 or 1")),
    }
}

impl Expression {
    /// Works out what it can, so that a guard that is constantly false shows as such.
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        let known = [left.constant(), right.constant()];
        let result = match known {
            [Some(left), Some(right)] => operator.apply(left, right).ok(),
            _ => operator.decisive().filter(|&value| known.contains(&Some(value))),
        };
        result.map_or_else(|| Self::Binary(operator, Box::new([left, right])), Self::Constant)
    }

    /// As a balanced tree, so that a long list does not make a deep one.
    pub fn of_all(operator: Operator, mut operands: Vec<Self>) -> Option<Self> {
        if operands.len() < 2 {
            return operands.pop();
        }
        let right = Self::of_all(operator, operands.split_off(operands.len() / 2))?;
        Some(Self::binary(operator, Self::of_all(operator, operands)?, right))
    }

    /// The component that it reads, if it does nothing else.
    pub fn slot(&self) -> Option<usize> {
        if let Self::Current(slot) | Self::Next(slot) = *self { Some(slot) } else { None }
    }

    pub fn negation(operand: Self) -> Self {
        match operand.constant() {
            Some(value @ (0 | 1)) => Self::Constant(1 - value),
            _ => Self::Not(Box::new(operand)),
        }
    }

    pub fn constant(&self) -> Option<Value> {
        if let Self::Constant(value) = *self { Some(value) } else { None }
    }

    /// Fails with the cause where the result has no established meaning.
    pub fn value(&self, at: &Valuation) -> Result<Value, String> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Current(slot) => Ok(at.current[*slot]),
            Self::Next(slot) => Ok(at.next[*slot]),
            Self::Not(operand) => Ok((!operand.holds(at)?).into()),
            Self::Choice(parts) => parts[if parts[0].holds(at)? { 1 } else { 2 }].value(at),
            Self::Binary(operator, operands) => match operands[0].value(at)? {
                left if operator.decisive() == Some(left) => Ok(left),
                left => operator.apply(left, operands[1].value(at)?),
            },
        }
    }

    pub fn holds(&self, at: &Valuation) -> Result<bool, String> {
        truth(self.value(at)?)
    }
}
