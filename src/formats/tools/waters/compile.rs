//! Reads expressions, and checks that numbers and symbols are not mixed.

use super::expression::{Expression, Operator, Valuation, Value};
use super::scope::{Element, Kind, Meaning, Scope, is_identifier};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::xml::tag_of;

/// The slots that some expressions read.
#[derive(Default)]
pub(super) struct Mentions {
    pub current: Vec<usize>,
    pub next: Vec<usize>,
}

type Typed = (Kind, Expression);

impl<'a> Scope<'a> {
    pub fn constant(&mut self, node: Element<'a>) -> Result<(Kind, Value), Diagnostic> {
        let mut mentions = Mentions::default();
        let (kind, expression) = self.expression(node, &mut mentions)?;
        if let Some(&slot) = mentions.current.iter().chain(&mentions.next).next() {
            let name = quoted(self.component_name(slot));
            return Err(self.xml.error(node, format!("this must be constant, but reads {name}")));
        }
        let value = expression.value(&Valuation::default());
        Ok((kind, value.map_err(|cause| self.xml.error(node, cause))?))
    }

    pub fn constant_number(&mut self, node: Element<'a>) -> Result<Value, Diagnostic> {
        let (kind, value) = self.constant(node)?;
        self.expect(node, Kind::Number, kind).map(|()| value)
    }

    pub fn constant_truth(&mut self, node: Element<'a>) -> Result<bool, Diagnostic> {
        let holds = Expression::Constant(self.constant_number(node)?).holds(&Valuation::default());
        holds.map_err(|cause| self.xml.error(node, cause))
    }

    /// An expression of the `expected` kind.
    pub fn operand(
        &mut self,
        node: Element<'a>,
        expected: Kind,
        mentions: &mut Mentions,
    ) -> Result<Expression, Diagnostic> {
        let (kind, expression) = self.expression(node, mentions)?;
        self.expect(node, expected, kind).map(|()| expression)
    }

    /// The slot that an action assigns, and the value that it gets.
    pub fn action(
        &mut self,
        node: Element<'a>,
        mentions: &mut Mentions,
    ) -> Result<(usize, Expression), Diagnostic> {
        if tag_of(node) != "BinaryExpression" {
            return Err(self.xml.unsupported(node));
        }
        let change = match self.xml.attribute(node, "Operator")? {
            "=" => None,
            "+=" => Some(Operator::Plus),
            "-=" => Some(Operator::Minus),
            "|=" => Some(Operator::Or),
            "&=" => Some(Operator::And),
            sign => return Err(self.unknown_operator(node, sign)),
        };
        let [target, value] = self.exactly(node)?;
        let (slot, kind) = self.variable(target)?;
        if kind == Kind::Symbol {
            self.check_value_of(slot, value)?;
        }
        let value = self.operand(value, kind, mentions)?;
        mentions.current.push(slot);
        let Some(operator) = change else { return Ok((slot, value)) };
        self.expect(target, Kind::Number, kind)?;
        Ok((slot, Expression::binary(operator, Expression::Current(slot), value)))
    }

    fn expression(
        &mut self,
        node: Element<'a>,
        mentions: &mut Mentions,
    ) -> Result<Typed, Diagnostic> {
        match tag_of(node) {
            "IntConstant" => self.integer(node),
            "UnaryExpression" => self.unary(node, mentions),
            "BinaryExpression" => self.binary(node, mentions),
            "FunctionCallExpression" => self.call(node, mentions),
            _ if is_identifier(node) => self.named(node, mentions),
            _ => Err(self.xml.unsupported(node)),
        }
    }

    fn integer(&self, node: Element<'a>) -> Result<Typed, Diagnostic> {
        let text = self.xml.attribute(node, "Value")?;
        let cause = || format!("expected an integer of 32 bits, found {}", quoted(text));
        let value = text.parse().map_err(|_| self.xml.error(node, cause()))?;
        Ok((Kind::Number, Expression::Constant(value)))
    }

    fn named(&mut self, node: Element<'a>, mentions: &mut Mentions) -> Result<Typed, Diagnostic> {
        let (slot, kind) = match self.meaning(node)? {
            Meaning::Value(kind, value) => return Ok((kind, Expression::Constant(value))),
            Meaning::Range(_) => return Err(self.xml.error(node, "expected a value, not a range")),
            Meaning::Variable(slot, kind) => (slot, kind),
            Meaning::Automaton(slot) if self.taken.contains(&slot) => (slot, Kind::Symbol),
            Meaning::Automaton(slot) => {
                let name = quoted(self.component_name(slot));
                let cause = format!("this reads the automaton {name}, which is not taken");
                return Err(self
                    .xml
                    .error(node, cause)
                    .with_help("add it with --automaton")
                    .with_library_help("add it with OpenOptions::automaton"));
            }
        };
        mentions.current.push(slot);
        Ok((kind, Expression::Current(slot)))
    }

    fn unary(&mut self, node: Element<'a>, mentions: &mut Mentions) -> Result<Typed, Diagnostic> {
        let [operand] = self.exactly(node)?;
        let result = match self.xml.attribute(node, "Operator")? {
            "!" => Expression::negation(self.operand(operand, Kind::Number, mentions)?),
            "-" => {
                let operand = self.operand(operand, Kind::Number, mentions)?;
                Expression::binary(Operator::Minus, Expression::Constant(0), operand)
            }
            "'" => {
                let (slot, kind) = self.variable(operand)?;
                mentions.next.push(slot);
                return Ok((kind, Expression::Next(slot)));
            }
            sign => return Err(self.unknown_operator(node, sign)),
        };
        Ok((Kind::Number, result))
    }

    fn binary(&mut self, node: Element<'a>, mentions: &mut Mentions) -> Result<Typed, Diagnostic> {
        let sign = self.xml.attribute(node, "Operator")?;
        let operator = Operator::of(sign).ok_or_else(|| self.unknown_operator(node, sign))?;
        let [first, second] = self.exactly(node)?;
        let (kind, left) = self.expression(first, mentions)?;
        if !matches!(operator, Operator::Equal | Operator::Unequal) {
            self.expect(first, Kind::Number, kind)?;
        }
        if let (Kind::Symbol, Some(slot)) = (kind, left.slot()) {
            self.check_value_of(slot, second)?;
        }
        let (other_kind, right) = self.expression(second, mentions)?;
        if let (Kind::Symbol, Some(slot)) = (other_kind, right.slot()) {
            self.check_value_of(slot, first)?;
        }
        self.expect(second, kind, other_kind)?;
        Ok((Kind::Number, Expression::binary(operator, left, right)))
    }

    fn call(&mut self, node: Element<'a>, mentions: &mut Mentions) -> Result<Typed, Diagnostic> {
        let operator = match self.xml.attribute(node, "FunctionName")? {
            "\\min" => Operator::Least,
            "\\max" => Operator::Greatest,
            "\\ite" => {
                let [condition, first, second] = self.exactly(node)?;
                let condition = self.operand(condition, Kind::Number, mentions)?;
                let (kind, first) = self.expression(first, mentions)?;
                let second = self.operand(second, kind, mentions)?;
                return Ok((kind, Expression::Choice(Box::new([condition, first, second]))));
            }
            name => return Err(self.unknown_operator(node, name)),
        };
        let items = self.items(node)?.into_iter();
        let operands = items.map(|item| self.operand(item, Kind::Number, mentions));
        let operands: Vec<Expression> = operands.collect::<Result<_, _>>()?;
        let result = Expression::of_all(operator, operands);
        Ok((Kind::Number, result.ok_or_else(|| self.xml.error(node, "this needs an argument"))?))
    }

    fn variable(&mut self, node: Element<'a>) -> Result<(usize, Kind), Diagnostic> {
        match self.meaning(node)? {
            Meaning::Variable(slot, kind) => Ok((slot, kind)),
            _ => Err(self.xml.error(node, "expected a variable")),
        }
    }

    fn expect(&self, node: Element<'a>, expected: Kind, found: Kind) -> Result<(), Diagnostic> {
        match (expected, found) {
            (Kind::Number, Kind::Symbol) => Err(self.xml.error(node, "expected a number here")),
            (Kind::Symbol, Kind::Number) => {
                Err(self.xml.error(node, "expected an enumeration's value or a node, not a number"))
            }
            _ => Ok(()),
        }
    }

    fn unknown_operator(&self, node: Element<'a>, sign: &str) -> Diagnostic {
        self.xml.error(node, format!("the operator {} is not supported here", quoted(sign)))
    }
}
