<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($reach) not in ('', 'None')
            --reach='$reach'
        #end if
        #if str($assembly) not in ('', 'None')
            --assembly='$assembly'
        #end if
        $surface
        --min-identity='$advanced.min_identity'
        --max-surface-distance='$advanced.max_surface_distance'
        #for $entry in $further.more_chains
            --chains='$entry.text'
        #end for
        --self-links='$further.self_links'
        #if str($further.model) not in ('', 'None')
            --model='$further.model'
        #end if
        --plddt='$further.plddt'
        --numbering='$further.numbering'
    ]]></token>
    <xml name="common_options">
        <param argument="--reach" type="float" min="0" optional="true" label="Longest plausible Cα distance (Å)" help="If left empty: the linker's, else 30."/>
        <param argument="--assembly" type="text" optional="true" label="Biological assembly" help="Such as 1, to build an oligomer from a crystal's asymmetric unit. If left empty: the chains as they stand.">
            <expand macro="name_validator"/>
        </param>
        <param argument="--surface" type="boolean" truevalue="--surface" falsevalue="--no-surface" checked="false" label="Also measure the path through the solvent" help="Between Cβ atoms, around the protein. This takes longer."/>
    </xml>
    <xml name="option_sections">
        <section name="advanced" title="Advanced options">
            <param argument="--min-identity" type="float" min="0.4" max="1" value="0.7" label="Least sequence identity of a protein and its chain" help="As a fraction. Lower it for a homologue's structure."/>
            <param argument="--max-surface-distance" type="float" min="10" max="200" value="80.0" label="Longest path through the solvent to look for (Å)"/>
        </section>
        <section name="further" title="Further options">
            <repeat name="more_chains" title="Use only these chains, such as A,B">
                <param name="text" argument="--chains" type="text" optional="false" label="Use only these chains, such as A,B" help="If left empty: all.">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--self-links" type="select" label="Where a protein has several copies, measure its self links within one copy, between two, or either, whichever is shorter; a link that needs two copies always gets two">
                <option value="either" selected="true">either</option>
                <option value="within">within</option>
                <option value="between">between</option>
            </param>
            <param argument="--model" type="integer" min="1" optional="true" label="Use only this model of each file, from 1" help="If left empty: rank them all."/>
            <param argument="--plddt" type="select" label="Whether the B factors are a prediction's pLDDT; auto goes by the file">
                <option value="auto" selected="true">auto</option>
                <option value="yes">yes</option>
                <option value="no">no</option>
            </param>
            <param argument="--numbering" type="select" label="Whether a list without peptides counts along the protein's sequence or uses the structure's residue numbers; auto takes the one that hits more linkable residues">
                <option value="auto" selected="true">auto</option>
                <option value="sequence">sequence</option>
                <option value="structure">structure</option>
            </param>
        </section>
    </xml>
</macros>
