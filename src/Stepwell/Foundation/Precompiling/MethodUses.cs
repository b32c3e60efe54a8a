using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;

namespace Stepwell.Foundation;

/// <summary>A method that is called, or a static field that is read.</summary>
/// <param name="Member">The method or the field.</param>
/// <param name="IsVirtual">Whether the object decides which method runs.</param>
/// <param name="Constraint">The type argument that decides it, in generic code.</param>
internal readonly record struct Use(MemberInfo Member, bool IsVirtual, Type? Constraint);

/// <summary>Reads from a method's IL what it uses (ECMA-335, partition III).</summary>
[RequiresUnreferencedCode("Reads IL.")]
internal static class MethodUses
{
    private const byte TwoByteLead = 0xFE;

    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value);

    /// <summary>As the JIT does, this leaves out the branches for registers that the processor lacks.</summary>
    public static List<Use> Of(MethodBase method)
    {
        List<Use> uses = [];
        if (method.GetMethodBody() is not { } body || body.GetILAsByteArray() is not { } il)
        {
            return uses;
        }

        var isRead = new bool[il.Length];
        Stack<int> starts = new([0, .. body.ExceptionHandlingClauses.Select(clause => clause.HandlerOffset)]);
        while (starts.TryPop(out int at))
        {
            ReadFrom(at, method, il, isRead, starts, uses);
        }

        return uses;
    }

    private static void ReadFrom(int at, MethodBase method, byte[] il, bool[] isRead, Stack<int> starts, List<Use> uses)
    {
        Type[]? ofType = method.DeclaringType?.GenericTypeArguments;
        Type[]? ofMethod = method.IsGenericMethod ? method.GetGenericArguments() : null;
        (Type? constraint, bool? condition) = (null, null);
        while (at < il.Length && !isRead[at])
        {
            isRead[at] = true;
            OpCode code = Codes[il[at] == TwoByteLead ? (short)((TwoByteLead << 8) | il[at + 1]) : il[at]];
            int operand = at + code.Size;
            at = operand + OperandSize(code, il, operand);
            (bool? tested, condition) = (condition, null);
            if (code == OpCodes.Constrained)
            {
                constraint = method.Module.ResolveType(BitConverter.ToInt32(il, operand), ofType, ofMethod);
            }
            else if (code.OperandType == OperandType.InlineMethod || code == OpCodes.Ldsfld || code == OpCodes.Ldsflda)
            {
                MemberInfo member = method.Module.ResolveMember(BitConverter.ToInt32(il, operand), ofType, ofMethod)!;
                uses.Add(new(member, code == OpCodes.Callvirt || code == OpCodes.Ldvirtftn, constraint));
                (constraint, condition) = (null, HardwareAnswer(member));
            }
            else if (code == OpCodes.Switch)
            {
                for (int entry = operand + sizeof(int); entry < at; entry += sizeof(int))
                {
                    starts.Push(at + BitConverter.ToInt32(il, entry));
                }
            }
            else if (code.OperandType is OperandType.InlineBrTarget or OperandType.ShortInlineBrTarget)
            {
                int target = at + (at - operand == 1 ? (sbyte)il[operand] : BitConverter.ToInt32(il, operand));
                bool? isTaken = code.FlowControl == FlowControl.Branch ? true
                    : code == OpCodes.Brtrue || code == OpCodes.Brtrue_S ? tested
                    : code == OpCodes.Brfalse || code == OpCodes.Brfalse_S ? !tested
                    : null;
                starts.Push(isTaken is null ? target : at = isTaken.Value ? target : at);
            }
            else if (code.FlowControl is FlowControl.Return or FlowControl.Throw)
            {
                return;
            }
        }
    }

    private static bool? HardwareAnswer(MemberInfo member) =>
        member is MethodInfo { IsStatic: true, Name: "get_IsHardwareAccelerated" or "get_IsSupported" } query
        && query.Module == typeof(object).Module ? query.Invoke(null, null) as bool? : null;

    private static int OperandSize(OpCode code, byte[] il, int operand) => code.OperandType switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        OperandType.InlineSwitch => 4 * (1 + BitConverter.ToInt32(il, operand)),
        _ => 4,
    };
}
