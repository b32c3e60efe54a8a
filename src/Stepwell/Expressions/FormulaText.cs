using System.Globalization;
using System.Text;

namespace Stepwell.Expressions;

/// <summary>Writes a node as a model file would have it.</summary>
internal sealed class FormulaText
{
    // A graph shares its parts and a text cannot, so a few nodes can stand for any length. It is cut at these limits.
    private const int LongestText = 2000, DeepestNesting = 200;

    private readonly ExpressionGraph graph;
    private readonly StringBuilder text = new();

    private FormulaText(ExpressionGraph graph) => this.graph = graph;

    private enum Binding
    {
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    public static string Of(double number) => number.ToString(CultureInfo.InvariantCulture);

    public static string Of(ExpressionGraph graph, int node)
    {
        var formula = new FormulaText(graph);
        formula.Write(node, Binding.Or, depth: 0);
        return formula.text.Length > LongestText ? $"{formula.text.ToString(0, LongestText)}…" : $"{formula.text}";
    }

    private static (string Sign, Binding Binding) Infix(Node node) => node.Op switch
    {
        Op.Or => (" or ", Binding.Or),
        Op.And => (" and ", Binding.And),
        Op.Not => ("not ", Binding.Not),
        Op.Less => (" < ", Binding.Comparison),
        Op.LessOrEqual => (" <= ", Binding.Comparison),
        Op.Equal => (" == ", Binding.Comparison),
        Op.Add => (" + ", Binding.Sum),
        Op.Subtract => (" - ", Binding.Sum),
        Op.Multiply => ("*", Binding.Product),
        Op.Divide => ("/", Binding.Product),
        Op.Negate => ("-", Binding.Sign),
        Op.Power => ("^", Binding.Power),
        Op.Constant when node.Value < 0 => ("", Binding.Sign),
        _ => ("", Binding.Atom),
    };

    private void Write(int number, Binding least, int depth)
    {
        if (text.Length > LongestText || depth > DeepestNesting)
        {
            text.Append('…');
            return;
        }

        Node node = graph[number];
        (string sign, Binding binding) = Infix(node);
        text.Append(binding < least ? "(" : "");
        if (node.IsLeaf)
        {
            text.Append(node.Op switch { Op.Constant => Of(node.Value), Op.Time => "t", _ => graph.NameOf(node) });
        }
        else if (binding == Binding.Atom)
        {
            WriteCall(node, depth);
        }
        else
        {
            if (node.B >= 0)
            {
                Write(node.A, binding is Binding.Power or Binding.Comparison ? binding + 1 : binding, depth + 1);
            }

            text.Append(sign);
            Write(node.B >= 0 ? node.B : node.A, binding + 1, depth + 1);
        }

        text.Append(binding < least ? ")" : "");
    }

    private void WriteCall(Node node, int depth)
    {
        text.Append(node.Op == Op.Select ? "if" : node.Op.ToString().ToLowerInvariant());
        string before = "(";
        foreach (int operand in new[] { node.A, node.B, node.C }.Where(operand => operand >= 0))
        {
            text.Append(before);
            Write(operand, Binding.Or, depth + 1);
            before = ", ";
        }

        text.Append(')');
    }
}
