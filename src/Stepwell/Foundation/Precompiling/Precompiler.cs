using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Stepwell.Foundation;

/// <summary>
/// Has the JIT compile all that an object may go on to run, without running any of it. The JIT would otherwise compile
/// each method at its first call, which for a guard or a change of method may come at any step.
/// </summary>
/// <remarks>
/// It follows the calls in the IL, and takes a virtual call to every type that the object holds (rapid type analysis:
/// Bacon and Sweeney, OOPSLA 1996). It stops where an object or an exception is made: a run that does that has paused
/// anyway. What is known is kept for the process, so only the first object of a kind pays.
/// </remarks>
[RequiresUnreferencedCode("Reads IL and private fields.")]
[RequiresDynamicCode("Instantiates generic methods.")]
internal static class Precompiler
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private const string VectorFunctions = "VectorMath";

    private static readonly Assembly Library = typeof(Precompiler).Assembly, Framework = typeof(object).Assembly;

    // The library, and wherever the host's delegates were written.
    private static readonly HashSet<Assembly> Followed = [Library];
    private static readonly object Gate = new();
    private static readonly HashSet<MemberInfo> Seen = [];
    private static readonly Stack<MemberInfo> Waiting = [];
    private static readonly HashSet<MethodInfo> VirtualCalls = [];
    private static readonly Dictionary<Type, FieldInfo[]> HeldTypes = [];

    /// <summary>Compiles what these methods can reach from this object.</summary>
    public static void Prepare(object root, IEnumerable<MethodBase> entries)
    {
        lock (Gate)
        {
            HashSet<object> visited = new(ReferenceEqualityComparer.Instance);
            Survey(root, visited);
            foreach (MethodBase entry in entries)
            {
                Reach(entry);
            }

            while (Waiting.TryPop(out MemberInfo? member))
            {
                try
                {
                    Follow(member, visited);
                }
                catch (Exception exception) when (exception is not OutOfMemoryException)
                {
                    // What cannot be resolved now is left to its first call, which may never come.
                }
            }
        }
    }

    private static void Reach(MemberInfo? member)
    {
        // A kernel has no type, and is compiled already.
        if (member?.DeclaringType is not null && MayKeep(member) && Seen.Add(member))
        {
            Waiting.Push(member);
        }
    }

    /// <summary>A reference to the code of a plug-in would keep its host from unloading it.</summary>
    private static bool MayKeep(MemberInfo member) => !member.IsCollectible || Library.IsCollectible;

    /// <summary>Notes the types and the delegates that an object holds, however indirectly.</summary>
    private static void Survey(object? root, HashSet<object> visited)
    {
        Stack<object?> found = new([root]);
        while (found.TryPop(out object? item))
        {
            if (item is null || !MayKeep(item.GetType()) || !visited.Add(item))
            {
                continue;
            }

            if (item is Delegate several)
            {
                foreach (Delegate function in several.GetInvocationList())
                {
                    Followed.Add(function.Method.DeclaringType is { } home && MayKeep(home) ? home.Assembly : Library);
                    Reach(function.Method);
                    found.Push(function.Target);
                }
            }
            else if (item is IList list && Array.Exists(ElementsOf(item.GetType()), MayHoldCode))
            {
                // Another thread may be adding to a list of the shared problem, which an enumerator would not bear.
                for (int k = 0; k < list.Count && item is not Array { Rank: > 1 }; k++)
                {
                    found.Push(list[k]);
                }
            }

            foreach (FieldInfo field in Hold(item.GetType()))
            {
                found.Push(field.GetValue(item));
            }
        }
    }

    private static Type[] ElementsOf(Type list) =>
        list.Assembly != Library && list.Assembly != Framework ? []
        : list.IsArray ? [list.GetElementType()!] : list.GenericTypeArguments;

    /// <summary>Keeps the survey out of the numbers, the names and the nodes, of which there may be millions.</summary>
    private static bool MayHoldCode(Type type) => type switch
    {
        { IsArray: true } => MayHoldCode(type.GetElementType()!),
        { IsPrimitive: true } or { IsEnum: true } or { IsPointer: true } => false,
        { IsValueType: true } => Array.Exists(type.GetFields(Declared), field => field.FieldType.IsArray
            ? !field.FieldType.GetElementType()!.IsPrimitive
            : MayHoldCode(field.FieldType)),
        _ => type != typeof(string),
    };

    /// <summary>Takes a type as one that virtual calls may go to, and returns the fields to look into.</summary>
    private static FieldInfo[] Hold(Type type)
    {
        if (HeldTypes.TryGetValue(type, out FieldInfo[]? fields))
        {
            return fields;
        }

        foreach (MethodInfo call in VirtualCalls)
        {
            Reach(Implementation(type, call));
        }

        // The objects of the host are its own business.
        List<FieldInfo> own = [];
        for (Type? level = type; level is not null && !type.IsArray; level = level.BaseType)
        {
            bool isOurs = level.Assembly == Library || level.IsAssignableTo(typeof(ITuple)) || IsLazy(level);
            own.AddRange(isOurs ? level.GetFields(Declared).Where(field => MayHoldCode(field.FieldType)) : []);
        }

        // Of a lazy value, only what has been made counts.
        own.RemoveAll(field => IsLazy(type) && field.FieldType != type.GenericTypeArguments[0]);
        return HeldTypes[type] = [.. own];
    }

    private static bool IsLazy(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Lazy<>);

    private static void Follow(MemberInfo member, HashSet<object> visited)
    {
        Type type = member.DeclaringType!;
        if (!IsWanted(member, type))
        {
            return;
        }

        if (member is FieldInfo field)
        {
            // Such as the table of operations, or the default comparer of a type.
            bool isSafeToRead = type.Assembly == Library || (type.Assembly == Framework && type.IsGenericType);
            Survey(isSafeToRead ? field.GetValue(null) : null, visited);
            return;
        }

        var method = (MethodBase)member;
        Type[] ofMethod = method.IsGenericMethod ? method.GetGenericArguments() : [];
        Type[] arguments = [.. type.GenericTypeArguments, .. ofMethod];

        // A virtual method has no entry point to prepare until one is asked for.
        _ = method.IsVirtual && !method.IsGenericMethod ? method.MethodHandle.GetFunctionPointer() : 0;
        RuntimeHelpers.PrepareMethod(method.MethodHandle, Array.ConvertAll(arguments, argument => argument.TypeHandle));

        // The framework comes compiled, but not for every type argument and vector width. An operation on vectors is
        // an instruction, and its body only a fallback, unless it is a function such as exp.
        bool isOnVectors = IsVector(type);
        bool isFollowed = type.Assembly != Framework && Followed.Contains(type.Assembly);
        foreach (Use use in isFollowed || isOnVectors || arguments.Length > 0 ? MethodUses.Of(method) : [])
        {
            if (!isOnVectors || use.Member.DeclaringType?.Name == VectorFunctions)
            {
                Take(use);
            }
        }
    }

    private static bool IsVector(Type type) => type.Namespace is "System.Runtime.Intrinsics" or "System.Numerics"
        && type.Name.StartsWith("Vector", StringComparison.Ordinal) && type.Name != VectorFunctions;

    private static bool IsWanted(MemberInfo member, Type type) => member switch
    {
        MethodBase method when method.Attributes.HasFlag(MethodAttributes.PinvokeImpl) => false,
        ConstructorInfo => type.IsValueType,
        MethodInfo method => !method.IsAbstract && !method.ReturnType.IsAssignableTo(typeof(Exception))
            && !type.IsAssignableTo(typeof(Delegate)) && type != typeof(Unsafe) && type.Name != "ThrowHelper",
        _ => true,
    };

    private static void Take(Use use)
    {
        if (use is { Member: MethodInfo { IsVirtual: true } slot, Constraint: { IsValueType: true } constraint })
        {
            Reach(Implementation(constraint, slot));
        }
        else if (use is not { IsVirtual: true, Member: MethodInfo { IsVirtual: true, IsFinal: false } call })
        {
            Reach(use.Member);
        }
        else if (call.DeclaringType != typeof(object) && VirtualCalls.Add(call))
        {
            foreach (Type type in HeldTypes.Keys)
            {
                Reach(Implementation(type, call));
            }
        }
    }

    /// <summary>What a virtual call runs on an object of this type; null if it cannot be made on one.</summary>
    private static MethodInfo? Implementation(Type type, MethodInfo call)
    {
        Type declaring = call.DeclaringType!;
        bool hasSlot = type.IsAssignableTo(declaring)
            && (!declaring.IsInterface || type.GetInterfaces().Contains(declaring));
        if (type.IsArray || !hasSlot)
        {
            return null;
        }

        MethodInfo? found = null;
        if (declaring.IsInterface)
        {
            InterfaceMapping map = type.GetInterfaceMap(declaring);
            int slot = Array.FindIndex(map.InterfaceMethods, call.HasSameMetadataDefinitionAs);
            found = slot < 0 ? null : map.TargetMethods[slot];
        }

        for (Type? level = type; !declaring.IsInterface && found is null && level is not null; level = level.BaseType)
        {
            found = Array.Find(level.GetMethods(Declared), method => method.Name == call.Name && method.IsVirtual
                && method.GetBaseDefinition().HasSameMetadataDefinitionAs(call.GetBaseDefinition()));
        }

        return found is { IsGenericMethod: true }
            ? found.GetGenericMethodDefinition().MakeGenericMethod(call.GetGenericArguments())
            : found;
    }
}
