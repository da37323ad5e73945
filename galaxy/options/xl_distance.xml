<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($reach) not in ('', 'None')
            --reach='$reach'
        #end if
        #if str($assembly) not in ('', 'None')
            --assembly='$assembly'
        #end if
        #if $surface
            $surface
        #end if
        #for $entry in $models.more_chains
            --chains='$entry.text'
        #end for
        #if str($models.self_links) not in ('', 'None', 'either')
            --self-links='$models.self_links'
        #end if
        #if str($models.model) not in ('', 'None')
            --model='$models.model'
        #end if
        #if str($models.plddt) not in ('', 'None', 'auto')
            --plddt='$models.plddt'
        #end if
        #if str($advanced.numbering) not in ('', 'None', 'auto')
            --numbering='$advanced.numbering'
        #end if
        #if str($advanced.min_identity) not in ('', 'None', '0.7')
            --min-identity='$advanced.min_identity'
        #end if
        #if str($advanced.max_surface_distance) not in ('', 'None', '80.0')
            --max-surface-distance='$advanced.max_surface_distance'
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--reach" type="float" min="0" optional="true" label="Longest plausible Cα distance (Å)" help="If left empty: the linker's own limit, else 30."/>
        <param argument="--assembly" type="text" optional="true" label="Biological assembly" help="Such as 1, to build an oligomer from a crystal's asymmetric unit. If left empty: the chains as they stand.">
            <expand macro="name_validator"/>
        </param>
        <param argument="--surface" type="boolean" truevalue="--surface" falsevalue="--no-surface" checked="false" label="Also measure the path through the solvent" help="Between Cβ atoms, around the protein. This takes longer."/>
    </xml>
    <xml name="option_sections">
        <section name="models" title="Chains, copies and models">
            <repeat name="more_chains" title="Use only this chain">
                <param name="text" argument="--chains" type="text" optional="false" label="Use only this chain" help="If left empty: all.">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                    <expand macro="name_validator"/>
                </param>
            </repeat>
            <param argument="--self-links" type="select" label="Measure a protein's links to itself" help="A link that needs two copies always gets two.">
                <option value="either" selected="true">Within a copy or between two, whichever is shorter</option>
                <option value="within">Within one copy</option>
                <option value="between">Between two copies</option>
            </param>
            <param argument="--model" type="integer" min="1" optional="true" label="Use only this model of each file" help="If left empty: rank them all."/>
            <param argument="--plddt" type="select" label="The B factors are a prediction's pLDDT">
                <option value="auto" selected="true">Go by the file</option>
                <option value="yes">Yes</option>
                <option value="no">No</option>
            </param>
        </section>
        <section name="advanced" title="Advanced options">
            <param argument="--numbering" type="select" label="Positions in a plain list of links are">
                <option value="auto" selected="true">Whichever hits more linkable residues</option>
                <option value="sequence">Along the protein's sequence</option>
                <option value="structure">The structure's residue numbers</option>
            </param>
            <param argument="--min-identity" type="float" min="0.4" max="1" value="0.7" label="Least sequence identity of a protein and its chain" help="As a fraction. Lower it for a homologue's structure."/>
            <param argument="--max-surface-distance" type="float" min="10" max="200" value="80.0" label="Longest path through the solvent to look for (Å)"/>
        </section>
    </xml>
</macros>
